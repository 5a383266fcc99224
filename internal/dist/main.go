// Command dist builds a release archive and a Python wheel for each OS/ARCH given, with a file of checksums.
// Run it from the top of the checkout, through make dist.
package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"cmp"
	"compress/gzip"
	"crypto/sha256"
	"errors"
	"flag"
	"fmt"
	"io"
	"io/fs"
	"log"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
)

// release says what to build, and where.
type release struct{ out, version, ldflags, python string }

func main() {
	var r release
	flag.StringVar(&r.version, "version", "", "the version in the archives' names")
	flag.StringVar(&r.ldflags, "ldflags", "", "flags for the linker")
	flag.StringVar(&r.python, "python", "python3", "the interpreter whose pip builds the wheels")
	flag.StringVar(&r.out, "o", "dist", "the folder to write")
	flag.Parse()
	log.SetFlags(0)
	if err := r.write(flag.Args()); err != nil {
		log.Fatal(err)
	}
}

func (r release) write(platforms []string) error {
	if err := os.MkdirAll(r.out, 0o755); err != nil {
		return err
	}
	var sums bytes.Buffer
	for _, platform := range platforms {
		files, err := r.build(platform)
		if err != nil {
			return fmt.Errorf("%s: %w", platform, err)
		}
		for _, name := range slices.Sorted(maps.Keys(files)) {
			if err := os.WriteFile(filepath.Join(r.out, name), files[name], 0o644); err != nil {
				return err
			}
			fmt.Fprintf(&sums, "%x  %s\n", sha256.Sum256(files[name]), name)
			fmt.Println(filepath.Join(r.out, name))
		}
	}
	return os.WriteFile(filepath.Join(r.out, "SHA256SUMS"), sums.Bytes(), 0o644)
}

// build returns a platform's files by their names. The archive has one folder: the binary, the
// manual, the examples and the licences. The wheel has the same binary and licences.
func (r release) build(platform string) (files map[string][]byte, err error) {
	stage, err := os.MkdirTemp("", "dist")
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(stage)) }()

	goos, goarch, _ := strings.Cut(platform, "/")
	env := []string{"GOOS=" + goos, "GOARCH=" + goarch, "CGO_ENABLED=0"}
	name := strings.Join([]string{"sparsecone", cmp.Or(r.version, "dev"), goos, goarch}, "-")
	top := filepath.Join(stage, name)
	if _, err := run(env, "go", "build", "-ldflags", r.ldflags, "-o", top+string(filepath.Separator), "./cli/sparsecone"); err != nil {
		return nil, err
	}
	pack, archiveName := packTar, name+".tar.gz"
	if goos == "windows" {
		pack, archiveName = packZip, name+".zip"
	}
	var archive bytes.Buffer
	if err := errors.Join(
		os.CopyFS(filepath.Join(top, "docs"), os.DirFS("docs")),
		os.CopyFS(filepath.Join(top, "examples"), os.DirFS("examples")),
		copyFile(top, "README.md"), copyFile(top, "LICENSE"), copyLicences(filepath.Join(top, "licences"), env),
		pack(&archive, os.DirFS(stage)),
	); err != nil {
		return nil, err
	}
	wheelName, wheel, err := r.buildWheel(top, filepath.Join(stage, "wheel"), env)
	return map[string][]byte{archiveName: archive.Bytes(), wheelName: wheel}, err
}

// buildWheel has pip build one in an empty folder, around what is in top. See python/hatch/hook.py.
func (r release) buildWheel(top, folder string, env []string) (name string, wheel []byte, err error) {
	if _, err := run(append(env, "SPARSECONE_STAGE="+top), r.python, "-m", "pip", "wheel", "--quiet", "--no-deps", "--wheel-dir", folder, "."); err != nil {
		return "", nil, fmt.Errorf("building the wheel with %s -m pip: %w", r.python, err)
	}
	built, err := os.ReadDir(folder)
	if err != nil || len(built) != 1 {
		return "", nil, cmp.Or(err, fmt.Errorf("pip built %d wheels", len(built)))
	}
	wheel, err = os.ReadFile(filepath.Join(folder, built[0].Name()))
	return built[0].Name(), wheel, err
}

// copyLicences copies the licence of each module that is linked into the binary.
func copyLicences(dst string, env []string) error {
	const format = "{{with .Module}}{{if not .Main}}{{.Path}}={{.Dir}}{{end}}{{end}}"
	list, err := run(env, "go", "list", "-deps", "-f", format, "./cli/sparsecone")
	for line := range strings.Lines(list) {
		module, dir, _ := strings.Cut(strings.TrimSpace(line), "=")
		entries, readErr := os.ReadDir(dir)
		err = errors.Join(err, readErr)
		for _, entry := range entries {
			if name := strings.ToUpper(entry.Name()); entry.Type().IsRegular() && (strings.HasPrefix(name, "LICEN") || name == "NOTICE") {
				err = errors.Join(err, copyFile(filepath.Join(dst, module), filepath.Join(dir, entry.Name())))
			}
		}
	}
	return err
}

func copyFile(dir, path string) error {
	data, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	return errors.Join(os.MkdirAll(dir, 0o755), os.WriteFile(filepath.Join(dir, filepath.Base(path)), data, 0o644))
}

func run(env []string, program string, args ...string) (string, error) {
	cmd := exec.Command(program, args...)
	cmd.Env, cmd.Stderr = append(os.Environ(), env...), os.Stderr
	output, err := cmd.Output()
	return string(output), err
}

func packTar(w io.Writer, files fs.FS) error {
	compressed := gzip.NewWriter(w)
	archive := tar.NewWriter(compressed)
	return errors.Join(archive.AddFS(files), archive.Close(), compressed.Close())
}

func packZip(w io.Writer, files fs.FS) error {
	archive := zip.NewWriter(w)
	return errors.Join(archive.AddFS(files), archive.Close())
}
