package files

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/sparsecone/sparsecone/internal/files/array"
	"github.com/sparsecone/sparsecone/internal/files/market"
	"github.com/sparsecone/sparsecone/internal/files/matlab"
	"github.com/sparsecone/sparsecone/internal/files/npy"
	"github.com/sparsecone/sparsecone/internal/files/picture"
	"github.com/sparsecone/sparsecone/internal/files/table"
	"github.com/sparsecone/sparsecone/internal/files/text"
	"github.com/sparsecone/sparsecone/internal/files/wav"
	"github.com/sparsecone/sparsecone/internal/files/workbook"
)

// foreign lists the signatures of files that users may bring but that are not
// read, with the way out.
var foreign = []struct{ signature, advice string }{
	{"\x89HDF\r\n", "an HDF5 file; save the matrix as .npy, or as .mat with -v7"},
	{"\xd0\xcf\x11\xe0", "an .xls workbook or one with a password; save it as .xlsx without a password, or as CSV"},
	{"PAR1\x15", "a Parquet file; save it as CSV or .npy"},
	{"ARROW1\x00", "an Arrow or Feather file; save it as CSV or .npy"},
	{"RDX2\n", "an R data file; save the matrix with write.csv or Matrix::writeMM"},
	{"RDX3\n", "an R data file; save the matrix with write.csv or Matrix::writeMM"},
	{"X\n\x00\x00\x00", "an R data file; save the matrix with write.csv or Matrix::writeMM"},
	{"\x80\x04\x95", "a Python pickle; save the matrix with numpy.save"},
	{"\x80\x05\x95", "a Python pickle; save the matrix with numpy.save"},
	{"# Created by Octave", "in Octave's text format; save it with save -v7"},
	{"Octave-1-", "in Octave's binary format; save it with save -v7"},
	{"BZh91AY&SY", "compressed with bzip2; decompress it, or use gzip"},
	{"\xfd7zXZ\x00", "compressed with xz; decompress it, or use gzip"},
	{"\x28\xb5\x2f\xfd", "compressed with zstd; decompress it, or use gzip"},
	{"%PDF-", "a PDF document; save the table as CSV"},
	{"\xff\xd8\xff", "a JPEG picture; save it as PNG"},
	{"GIF87a", "a GIF picture; save it as PNG"},
	{"GIF89a", "a GIF picture; save it as PNG"},
	{"II+\x00\x08\x00", "a BigTIFF picture; save it as a plain TIFF, or as PNG"},
	{"MM\x00+\x00\x08", "a BigTIFF picture; save it as a plain TIFF, or as PNG"},
	{"fLaC\x00", "a FLAC sound; save it as WAV"},
	{"OggS\x00", "an Ogg sound; save it as WAV"},
	{"ID3\x03\x00", "an MP3 sound; save it as WAV"},
	{"ID3\x04\x00", "an MP3 sound; save it as WAV"},
}

// list finds the file's format, and the entries that it holds.
func (f *File) list(path string) (err error) {
	in, head := f.input, f.input.head()
	switch {
	case bytes.HasPrefix(head, []byte(npy.Magic)):
		f.single(func() (*Array, error) { return npy.Read(in.fromStart(), in.Size(), f.options.Limits) })
	case bytes.HasPrefix(head, []byte("PK\x03\x04")), bytes.HasPrefix(head, []byte("PK\x05\x06")):
		err = f.listArchive()
	case matlab.Detect(head):
		f.entries, err = matlab.Entries(in.SectionReader, f.options.Limits)
	case picture.Detect(head):
		f.single(func() (*Array, error) { return picture.Read(in.SectionReader, f.options.Limits, f.note) })
	case wav.Detect(head):
		f.single(func() (*Array, error) { return wav.Read(in.SectionReader, f.options.Limits, f.note) })
	case market.Detect(head):
		encoding, _ := text.Encoding(f.options.Encoding) // Open has validated it.
		f.single(func() (*Array, error) { return market.Read(in.SectionReader, encoding, f.options.Limits) })
	default:
		err = checkText(path, head)
		f.addTable("", true, func(o table.Options) (*Array, error) { return table.Read(in.SectionReader, o) })
	}
	return err
}

func (f *File) note(text string) { f.options.note(f.source, text) }

// single makes f a file of one matrix without a name.
func (f *File) single(load func() (*Array, error)) {
	f.entries = []array.Entry{{Numeric: true, Load: load}}
}

// addTable adds an entry for a text table or a sheet.
func (f *File) addTable(name string, numeric bool, read func(table.Options) (*Array, error)) {
	loadFor := func(column string) (*Array, error) {
		o := f.options.table(f.sourceOf(name))
		o.Column = column
		a, err := read(o)
		if o.Skip > 0 && o.ExpectedRows > 0 && (err != nil || a.Rows < o.ExpectedRows) { // --skip may be meant for another table.
			o.Skip = 0
			if whole, err := read(o); err == nil && whole.Rows == o.ExpectedRows {
				o.Note("ignored --skip, without which the table has the length that it must have")
				return whole, nil
			}
		}
		return a, err
	}
	f.entries = append(f.entries, array.Entry{
		Name: name, Numeric: numeric, LoadFor: loadFor, Load: func() (*Array, error) { return loadFor("") },
	})
}

func (f *File) listSheets(z *zip.Reader) error {
	book, err := workbook.Open(z, f.input.Size(), f.options.Limits)
	if err != nil {
		return err
	}
	sheets := book.Sheets()
	for _, sheet := range sheets {
		f.addTable(sheet, book.HasNumbers(sheet), func(o table.Options) (*Array, error) { return book.Read(sheet, o) })
	}
	chosen := f.options.Sheet
	if k, err := strconv.Atoi(chosen); err == nil && !f.Has(chosen) && 1 <= k && k <= len(sheets) {
		chosen = sheets[k-1]
	}
	if f.chosen = chosen; chosen != "" && !f.Has(chosen) {
		return fmt.Errorf("--sheet %q is none of its sheets, which are %s", chosen, array.List(sheets))
	}
	return nil
}

func (f *File) listArchive() error {
	z, err := zip.NewReader(f.input, f.input.Size())
	if err != nil {
		return fmt.Errorf("the archive is cut short or damaged: %w", err)
	}
	if workbook.Detect(z) {
		return f.listSheets(z)
	}
	if f.entries = npy.Entries(z, f.input.Size(), f.options.Limits); len(f.entries) == 0 && len(z.File) > 0 {
		return errors.New("this zip archive is neither .npz nor .xlsx; unpack it, or save a spreadsheet as .xlsx or CSV")
	}
	return nil
}

// checkText refuses a file without a known signature that is no text table.
func checkText(path string, head []byte) error {
	if len(head) == 0 {
		return errors.New("it is empty")
	}
	for _, format := range foreign {
		if bytes.HasPrefix(head, []byte(format.signature)) {
			return errors.New("this is " + format.advice)
		}
	}
	// MATLAB's save -ascii writes text under the name .mat.
	extension := filepath.Ext(strings.TrimSuffix(strings.ToLower(path), ".gz"))
	if extension == ".mtx" { // As a table, its sizes and indices would pass for data.
		return errors.New("its first line is not a %%MatrixMarket banner; add one, or rename the file if it is a plain table")
	}
	if slices.Contains([]string{".npy", ".npz", ".xlsx", ".png", ".tif", ".tiff", ".wav"}, extension) || extension == ".mat" && bytes.HasPrefix(head, []byte("MATLAB")) {
		return fmt.Errorf("it does not start as %s files do; it is damaged, or has the wrong extension", extension)
	}
	return nil
}
