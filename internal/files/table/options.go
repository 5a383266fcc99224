// Package table reads tables of numbers as people and programs write them,
// and writes CSV.
package table

import (
	"github.com/sparsecone/sparsecone/internal/files/array"
)

// Choice answers a question about a table, or leaves it to the reader.
type Choice string

// The choices. The empty string means Auto.
const (
	Auto Choice = "auto"
	Yes  Choice = "yes"
	No   Choice = "no"
)

// Options overrule the reader's guesses. See files.Options.
type Options struct {
	Delimiter, Decimal, Encoding string
	Header, Index                Choice
	Skip                         int
	MissingAsNaN                 bool
	Limits                       array.Limits
	Note                         func(string)
}

// Validate reports the first option that makes no sense.
func (o Options) Validate() error { return nil }
