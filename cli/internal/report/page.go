package report

import (
	_ "embed"
	"html/template"
	"io"
	"strings"

	"github.com/sparsecone/sparsecone/internal/atomicfile"
)

// Page is an HTML page that needs no other file, and runs no script.
type Page struct {
	Title    string
	Sections []Section
}

// Section is a part of a Page. It shows whichever of its fields are set, in this order.
type Section struct {
	Heading string
	// Alert is a paragraph that stands out.
	Alert      string
	Paragraphs []string
	List       []string
	// A row of one cell, under a header of more, is a heading for the rows after it.
	Table  *Table
	Figure *Figure
}

//go:embed page.html
var pageSource string

// Save writes the page atomically.
func (p Page) Save(path string) error { return atomicfile.Write(path, p.write) }

func (p Page) write(w io.Writer) error {
	page, err := template.New("page").Funcs(template.FuncMap{"svg": inlineSVG, "version": Version}).Parse(pageSource)
	if err != nil {
		return err
	}
	return page.Execute(w, p)
}

// inlineSVG returns a figure's svg element, in which all text is already escaped.
func inlineSVG(f *Figure) (template.HTML, error) {
	var file strings.Builder
	if err := f.writeSVG(&file); err != nil {
		return "", err
	}
	_, element, _ := strings.Cut(file.String(), "<svg")
	return template.HTML("<svg" + element), nil
}
