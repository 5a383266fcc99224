package report

import "io"

// Collector is the standard output of a command that another program runs in this process.
type Collector interface {
	io.Writer
	// Collect takes what JSON would encode, and is done with it on return.
	Collect(result any) error
}

// Show writes a result as JSON, or has summarise write it for a person. A Collector gets both.
func Show(w io.Writer, asJSON bool, result any, summarise func(io.Writer)) error {
	if collector, ok := w.(Collector); ok {
		summarise(w)
		return collector.Collect(result)
	}
	if asJSON {
		return JSON(w, result)
	}
	summarise(w)
	return nil
}
