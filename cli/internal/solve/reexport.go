package solve

import (
	"crypto/sha256"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"

	"github.com/sparsecone/sparsecone/cli/internal/report"
)

// exportName matches the names that an export uses, with the kinds of core.Options.Export.
var exportName = regexp.MustCompile(`^\d{3,}-(l1|density|centre|residual)\.cbf$`)

// exportStart is how every exported program begins.
const exportStart = "VER\n3\n\nOBJSENSE\nMIN\n\nVAR\n"

// sealed writes a body, and then a comment that marks it as an export of that name, unchanged.
func sealed(w io.Writer, name string, body func(io.Writer) error) error {
	sum := sha256.New()
	if err := body(io.MultiWriter(w, sum)); err != nil {
		return err
	}
	_, err := io.WriteString(w, seal(sum.Sum(nil), name))
	return err
}

func seal(sum []byte, name string) string {
	return fmt.Sprintf("\n# sparsecone exported %s, sha256 %x\n", name, sum)
}

// clearExport frees the names that an export uses. It deletes only files whose seal holds,
// moves other programs to a subfolder, and changes nothing if a file is no export at all.
func clearExport(dir string, notes io.Writer) error {
	entries, err := os.ReadDir(dir)
	if err != nil {
		return err
	}
	var own, changed []string
	for _, entry := range entries {
		if !exportName.MatchString(entry.Name()) {
			continue
		}
		switch isSealed, err := inspect(dir, entry); {
		case err != nil:
			return err
		case isSealed:
			own = append(own, entry.Name())
		default:
			changed = append(changed, entry.Name())
		}
	}
	for _, name := range own {
		if err := os.Remove(filepath.Join(dir, name)); err != nil {
			return err
		}
	}
	if len(own) > 0 {
		fmt.Fprintf(notes, "note: removed %s of an earlier export from %s\n", report.Count(len(own), "cone program"), dir)
	}
	return setAside(dir, changed, notes)
}

// inspect reports whether a file's seal holds. A file that does not even begin as an export is an error.
func inspect(dir string, entry fs.DirEntry) (isSealed bool, err error) {
	path := filepath.Join(dir, entry.Name())
	foreign := fmt.Errorf("%s is not from an export, and will not be overwritten; move it, or choose another folder", path)
	if !entry.Type().IsRegular() {
		return false, foreign
	}
	file, err := os.Open(path)
	if err != nil {
		return false, err
	}
	defer func() { _ = file.Close() }()
	info, err := file.Stat()
	if err != nil {
		return false, err
	}
	holds := func(text string, at int64) bool {
		found := make([]byte, len(text))
		_, err := file.ReadAt(found, at)
		return err == nil && string(found) == text
	}
	if !holds(exportStart, 0) {
		return false, foreign
	}
	sum := sha256.New()
	body := info.Size() - int64(len(seal(sum.Sum(nil), entry.Name())))
	_, err = io.Copy(sum, io.LimitReader(file, body))
	return holds(seal(sum.Sum(nil), entry.Name()), body), err
}

// setAside moves files into a new subfolder of dir.
func setAside(dir string, names []string, notes io.Writer) error {
	if len(names) == 0 {
		return nil
	}
	aside, err := "", fs.ErrExist
	for n := 1; os.IsExist(err); n++ {
		aside = filepath.Join(dir, fmt.Sprint("earlier-", n))
		err = os.Mkdir(aside, 0o777)
	}
	for i := 0; err == nil && i < len(names); i++ {
		err = os.Rename(filepath.Join(dir, names[i]), filepath.Join(aside, names[i]))
	}
	if err == nil {
		fmt.Fprintf(notes, "note: moved %s that may have been edited to %s\n", report.Count(len(names), "earlier cone program"), aside)
	}
	return err
}
