// Command dist builds a release archive for each OS/ARCH given, with a file of checksums.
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
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

func main() {
	version := flag.String("version", "", "the version in the archives' names")
	ldflags := flag.String("ldflags", "", "flags for the linker")
	out := flag.String("o", "dist", "the folder to write")
	flag.Parse()
	log.SetFlags(0)
	if err := release(*out, cmp.Or(*version, "dev"), *ldflags, flag.Args()); err != nil {
		log.Fatal(err)
	}
}

func release(out, version, ldflags string, platforms []string) error {
	if err := os.MkdirAll(out, 0o755); err != nil {
		return err
	}
	var sums bytes.Buffer
	for _, platform := range platforms {
		goos, goarch, _ := strings.Cut(platform, "/")
		name := strings.Join([]string{"sparsecone", version, goos, goarch}, "-")
		pack, file := packTar, name+".tar.gz"
		if goos == "windows" {
			pack, file = packZip, name+".zip"
		}
		archive, err := build(name, []string{"GOOS=" + goos, "GOARCH=" + goarch, "CGO_ENABLED=0"}, ldflags, pack)
		if err == nil {
			err = os.WriteFile(filepath.Join(out, file), archive, 0o644)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", platform, err)
		}
		fmt.Fprintf(&sums, "%x  %s\n", sha256.Sum256(archive), file)
		fmt.Println(filepath.Join(out, file))
	}
	return os.WriteFile(filepath.Join(out, "SHA256SUMS"), sums.Bytes(), 0o644)
}

// build returns an archive of one folder: the binary, the manual, the examples and the licences.
func build(name string, env []string, ldflags string, pack func(io.Writer, fs.FS) error) (archive []byte, err error) {
	stage, err := os.MkdirTemp("", "dist")
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(stage)) }()

	top := filepath.Join(stage, name)
	if _, err := goTool(env, "build", "-ldflags", ldflags, "-o", top+string(filepath.Separator), "./cli/sparsecone"); err != nil {
		return nil, err
	}
	var buffer bytes.Buffer
	err = errors.Join(
		os.CopyFS(filepath.Join(top, "docs"), os.DirFS("docs")),
		os.CopyFS(filepath.Join(top, "examples"), os.DirFS("examples")),
		copyFile(top, "README.md"), copyFile(top, "LICENSE"), copyLicences(filepath.Join(top, "licences"), env),
		pack(&buffer, os.DirFS(stage)),
	)
	return buffer.Bytes(), err
}

// copyLicences copies the licence of each module that is linked into the binary.
func copyLicences(dst string, env []string) error {
	const format = "{{with .Module}}{{if not .Main}}{{.Path}}={{.Dir}}{{end}}{{end}}"
	list, err := goTool(env, "list", "-deps", "-f", format, "./cli/sparsecone")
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

func goTool(env []string, args ...string) (string, error) {
	cmd := exec.Command("go", args...)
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
