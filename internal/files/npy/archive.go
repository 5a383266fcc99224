package npy

import (
	"archive/zip"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/sparsecone/sparsecone/internal/files/array"
)

// archive is an .npz file: a zip archive of .npy files.
type archive struct {
	members map[string]*zip.File
	size    int64
	limits  array.Limits
}

// Entries lists the arrays of an .npz file of the given size. One of SciPy's
// sparse matrices is a single entry without a name.
func Entries(z *zip.Reader, size int64, limits array.Limits) []array.Entry {
	a := &archive{members: map[string]*zip.File{}, size: size, limits: limits}
	var entries []array.Entry
	for _, member := range z.File {
		name, ok := strings.CutSuffix(member.Name, ".npy")
		if !ok || a.members[name] != nil {
			continue
		}
		a.members[name] = member
		entry := array.Entry{Name: name, Numeric: true, Load: func() (*array.Array, error) { return a.read(name) }}
		// Load reports a damaged member, if anyone asks for it.
		if h, err := a.header(name); err == nil {
			entry.Numeric = h.numeric()
			entry.Scalar = !slices.ContainsFunc(h.shape, func(d int) bool { return d != 1 })
		}
		entries = append(entries, entry)
	}
	if a.members["format"] != nil && a.members["shape"] != nil && a.members["data"] != nil {
		return []array.Entry{{Numeric: true, Load: a.readSparse}}
	}
	return entries
}

// with calls use on the contents of a member.
func (a *archive) with(name string, use func(r io.Reader, size int64) error) error {
	member := a.members[name]
	if member == nil {
		return fmt.Errorf("the archive lacks %s.npy", name)
	}
	size, held := float64(member.UncompressedSize64), min(float64(member.CompressedSize64), float64(a.size))
	if member.Method != zip.Store {
		held *= array.MaxDeflateRatio
	}
	if err := array.CheckClaim(size, held); err != nil {
		return err
	}
	r, err := member.Open()
	if err != nil {
		return err
	}
	defer func() { _ = r.Close() }()
	return use(r, int64(size))
}

func (a *archive) header(name string) (h *header, err error) {
	err = a.with(name, func(r io.Reader, _ int64) error {
		h, err = readHeader(r)
		return err
	})
	return h, err
}

func (a *archive) read(name string) (result *array.Array, err error) {
	err = a.whole(name, func(r io.Reader, size int64) error {
		result, err = Read(r, size, a.limits)
		return err
	})
	return result, err
}

// whole is with for a member that is read to its end, where its checksum is.
func (a *archive) whole(name string, use func(r io.Reader, size int64) error) error {
	return a.with(name, func(r io.Reader, size int64) error {
		if a.members[name].Method != zip.Store {
			if err := a.limits.CheckDecompressed(float64(size)); err != nil {
				return err
			}
		}
		if err := use(r, size); err != nil {
			return err
		}
		if _, err := io.Copy(io.Discard, r); err != nil {
			return fmt.Errorf("the archive is damaged: %w", err)
		}
		return nil
	})
}
