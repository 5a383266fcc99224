package input

import (
	"cmp"
	"fmt"
	"sync"

	"github.com/urfave/cli/v2"

	"github.com/sparsecone/sparsecone/cli/internal/exit"
	"github.com/sparsecone/sparsecone/cli/internal/flags"
	"github.com/sparsecone/sparsecone/cli/internal/report"
	"github.com/sparsecone/sparsecone/internal/files"
)

// FileOptions reads the File flags. Each guess about a file is told once on standard error.
func FileOptions(c *cli.Context) (files.Options, error) {
	var told sync.Map
	o := files.Options{
		Delimiter: c.String("delimiter"), Decimal: c.String("decimal"), Encoding: c.String("encoding"), Totals: c.String("totals"),
		Header: files.Choice(c.String("header")), Index: files.Choice(c.String("index")),
		Skip: c.Int("skip"), Sheet: c.String("sheet"), Stdin: c.App.Reader, Held: Held(c.Context),
		Note: func(note string) {
			if _, again := told.LoadOrStore(note, true); !again {
				fmt.Fprintln(c.App.ErrWriter, "note:", report.Printable(note))
			}
		},
	}
	var errs [3]error
	o.MaxFileSize, errs[0] = flags.Size(c, "max-file-size")
	o.MaxDecompressed, errs[1] = flags.Size(c, "max-decompressed")
	o.MaxMemory, errs[2] = flags.Size(c, "max-memory")
	o.MaxDimension = c.Int("max-dimension")
	return o, cmp.Or(cmp.Or(errs[:]...), flags.Positive(c, "max-dimension"), exit.Usage(o.Validate()))
}
