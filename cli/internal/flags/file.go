package flags

import (
	"math"
	"strconv"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/sparsecone/sparsecone/cli/internal/exit"
	"github.com/sparsecone/sparsecone/internal/files"
	"github.com/sparsecone/sparsecone/internal/sysmem"
)

const (
	fileCategory  = "Reading tables (guessed unless given)"
	limitCategory = "Limits"
)

var yesOrNo = []files.Choice{files.Auto, files.Yes, files.No}

// File declares the flags that input.FileOptions reads.
func File() []cli.Flag {
	table := func(name, usage string) cli.StringFlag {
		return cli.StringFlag{Name: name, Category: fileCategory, Usage: usage}
	}
	limit := func(name, usage, byDefault string) cli.Flag {
		return &cli.StringFlag{Name: name, Category: limitCategory, Usage: usage, DefaultText: byDefault}
	}
	return []cli.Flag{
		NewChoice(table("delimiter", "the `CHARACTER` between cells, or comma, semicolon, tab or space"), []string{"comma", "semicolon", "tab", "space"}),
		NewChoice(table("decimal", "the decimal `MARK`: point or comma"), []string{"point", "comma"}),
		new(table("encoding", "the text's `ENCODING`, such as utf-8, utf-16le or windows-1252")),
		NewChoice(table("header", "whether the first row names the columns: `yes|no`"), yesOrNo),
		NewChoice(table("index", "whether the first column names or numbers the rows: `yes|no`"), yesOrNo),
		NewChoice(table("totals", "what to do with a first or last row that adds up the others: `skip|keep`"), []string{"skip", "keep"}),
		&cli.IntFlag{Name: "skip", Category: fileCategory, Usage: "ignore the first `N` lines"},
		new(table("sheet", "the `SHEET` of a workbook, by name or by number from 1")),
		limit("max-file-size", "refuse a file over `SIZE`, as in 500MB or 100GB", sysmem.Format(files.DefaultMaxFileSize)),
		limit("max-decompressed", "refuse data that expands beyond `SIZE`", sysmem.Format(files.DefaultMaxDecompressed)),
		&cli.IntFlag{Name: "max-dimension", Category: limitCategory, Value: files.DefaultMaxDimension, Usage: "refuse a matrix of over `N` rows or columns"},
		limit("max-memory", "refuse a matrix or a solve that needs over `SIZE`", "what is free"),
	}
}

var sizeUnits = map[string]float64{
	"": 1, "b": 1, "kb": 1e3, "mb": 1e6, "gb": 1e9, "tb": 1e12,
	"k": 1 << 10, "m": 1 << 20, "g": 1 << 30, "t": 1 << 40,
	"kib": 1 << 10, "mib": 1 << 20, "gib": 1 << 30, "tib": 1 << 40,
}

// Size returns the bytes that a flag gives, or 0 if it is absent.
func Size(c *cli.Context, name string) (int64, error) {
	if !c.IsSet(name) {
		return 0, nil
	}
	text := strings.ToLower(c.String(name))
	digits := strings.TrimRight(text, "kmgtib")
	value, err := strconv.ParseFloat(strings.TrimSpace(digits), 64)
	bytes := value * sizeUnits[text[len(digits):]]
	if err != nil || !(bytes >= 1) {
		return 0, exit.Usagef("--%s takes a size such as 500MB or 8GB, not %q", name, c.String(name))
	}
	return int64(min(bytes, math.MaxInt64/2)), nil
}
