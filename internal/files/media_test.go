package files

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/sparsecone/sparsecone/internal/testkit"
)

// readLikePeer reads a picture or a sound, and compares it with what testdata/media.py left in dir.
func readLikePeer(t *testing.T, path, dir string) (a *Array, notes string) {
	t.Helper()
	a, err := Read(path, Options{Note: func(text string) { notes += strings.TrimPrefix(text, path) }})
	check(t, err)
	want, err := Read(filepath.Join(dir, filepath.Base(path)+".npy"), Options{})
	check(t, err)
	if !mat.EqualApprox(a.Matrix, want.Matrix, 1e-15) {
		t.Errorf("%s: read %.60s, want %.60s", path, show(a), show(want))
	}
	if rate, err := os.ReadFile(filepath.Join(dir, filepath.Base(path)+".rate")); err == nil && string(rate) != fmt.Sprint(a.Storage.SampleRate) {
		t.Errorf("%s: %d Hz, want %s", path, a.Storage.SampleRate, rate)
	}
	return a, notes
}

func TestPicturesAndSoundsPassToAndFromPillowAndSciPy(t *testing.T) {
	dir := t.TempDir()
	testkit.RunPython(t, dir, "testdata/media.py")
	paths, _ := filepath.Glob(filepath.Join(dir, "*.???"))
	var copies []string
	for _, path := range paths {
		stem, extension, _ := strings.Cut(filepath.Base(path), ".")
		if cause, bad := strings.CutPrefix(stem, "bad_"); bad {
			expect(t, path, Options{}, "! "+cause)
		} else if len(extension) == 3 {
			a, notes := readLikePeer(t, path, dir)
			for _, word := range []string{"luminance", "transparency", "pages", "mirrors", "inverted"} {
				if strings.Contains(stem, word) != strings.Contains(notes, word) {
					t.Errorf("%s: the notes are %q", path, notes)
				}
			}
			copies = append(copies, filepath.Join(dir, "copy_"+filepath.Base(path)))
			check(t, Write(copies[len(copies)-1], Variable{Value: a.Matrix, Storage: a.Storage}))
		}
	}
	if len(copies) < 30 {
		t.Fatalf("only %d files", len(copies))
	}
	testkit.RunPython(t, dir, "testdata/media.py", copies...)
	for _, path := range copies {
		copied, _ := readLikePeer(t, path, dir)
		original, _ := readLikePeer(t, strings.Replace(path, "copy_", "", 1), dir)
		var change mat.Dense
		change.Sub(copied.Matrix, original.Matrix)
		if mat.Max(&change) > 0.5 || mat.Min(&change) < -0.5 || original.Storage.Bits > 1 && copied.Storage != original.Storage {
			t.Errorf("%s has changed, from %+v to %+v", path, original.Storage, copied.Storage)
		}
	}
}

func TestReadsAPublishedPhotographAndGuitar(t *testing.T) {
	dir, paths := t.TempDir(), []string{testkit.SharedData(t, "signals", "prob701_Camera.tif"), testkit.SharedData(t, "signals", "prob401_Guitar.wav")}
	testkit.RunPython(t, dir, "testdata/media.py", paths...)
	for _, path := range paths {
		readLikePeer(t, path, dir)
	}
}

func TestWholeNumbersComeBackExactly(t *testing.T) {
	testkit.Property(t, func(r *rapid.T) {
		extension := rapid.SampledFrom([]string{".png", ".tif", ".wav"}).Draw(r, "format")
		s, low := Storage{Bits: 8 * rapid.IntRange(1, 2).Draw(r, "bytes")}, int64(0)
		if extension == ".wav" {
			s = Storage{SampleRate: rapid.IntRange(1, 192000).Draw(r, "rate"), Bits: 8 * rapid.IntRange(1, 4).Draw(r, "width")}
			low = -1 << (s.Bits - 1)
		}
		m := mat.NewDense(rapid.IntRange(1, 5).Draw(r, "rows"), rapid.IntRange(1, 5).Draw(r, "cols"), nil)
		m.Apply(func(int, int, float64) float64 {
			return float64(rapid.Int64Range(low, low+1<<s.Bits-1).Draw(r, "value"))
		}, m)
		a, err := Read("-", Options{Stdin: bytes.NewReader(gzipped(t, encoded(t, extension, Variable{Value: m, Storage: s})))})
		if err != nil || !mat.Equal(a.Matrix, m) || a.Storage != s {
			r.Fatalf("read %+v, %v", a, err)
		}
	})
}

func TestNoValueIsAlteredInSilence(t *testing.T) {
	sound := Storage{SampleRate: 8000, Bits: 16}
	for _, c := range []struct {
		name       string
		v          Variable
		want, note string
	}{
		{"a.png", Variable{Value: []float64{-0.4, 1.6, 255.4}, Storage: Storage{Bits: 8}}, "0; 2; 255", ""},
		{"a.png", Variable{Value: []float64{-3, 7, 256}, Storage: Storage{Bits: 8}}, "0; 7; 255", "clipped 2"},
		{"a.tiff", Variable{Value: []float64{0, 300}}, "0; 300", ""},
		{"a.tif", Variable{Value: []float64{0.1, 0.5}}, "13107; 65535", "0 is black (0) and 0.5 is white"},
		{"a.png", Variable{Value: []float64{-1e308, 1e308}}, "0; 65535", "scaled"},
		{"a.png", Variable{Value: []float64{-2, -2}, Storage: sound}, "0; 0", "scaled"},
		{"a.png", Vector("", []float64{3}, []float64{-4}), "5", "magnitudes"},
		{"a.wav", Variable{Value: []float64{-1e30, 0.6, 32768}, Storage: sound}, "-32768; 1; 32767", "clipped 2"},
		{"a.wav", Variable{Value: []float64{0.1, 7}, Storage: Storage{SampleRate: 1}}, "0.1; 7", ""},
		{"a.wav", Variable{Value: 1e300, Storage: Storage{SampleRate: 1, Bits: 32, Float: true}}, "1e+300", ""},
		{"a.wav", Variable{Value: 1.0}, "!sample rate", ""},
		{"a.wav", Variable{Value: 1.0, Imag: 1.0, Storage: sound}, "!complex", ""},
		{"a.wav", Variable{Value: mat.NewDense(1, 40000, nil), Storage: sound}, "!40000 channels", ""},
		{"a.png", Variable{Value: []float64{1, math.NaN()}}, "!row 2, column 1 is NaN", ""},
		{"a.png", Variable{Value: []float64{}}, "!no values", ""},
	} {
		path, notes := save(t, c.name, "old"), ""
		cause, refused := strings.CutPrefix(c.want, "!")
		if refused || c.note != "" {
			err := Write(path, c.v)
			if kept, _ := os.ReadFile(path); err == nil || string(kept) != "old" || refused && !strings.Contains(err.Error(), cause) {
				t.Errorf("%s, %s: error %v, and the file holds %q", c.name, c.want, err, kept)
			}
		}
		if c.v.Note = func(text string) { notes += text }; !refused {
			check(t, Write(path, c.v))
			if expect(t, path, Options{}, c.want); !strings.Contains(notes, c.note) || c.note == "" && notes != "" {
				t.Errorf("%s, %s: the notes are %q", c.name, c.want, notes)
			}
		}
	}
}

// riff joins the fields of a WAV file.
func riff(t testing.TB, order binary.ByteOrder, fields ...any) (data []byte) {
	for _, field := range fields {
		if text, ok := field.(string); ok {
			field = []byte(text)
		}
		var err error
		data, err = binary.Append(data, order, field)
		check(t, err)
	}
	return data
}

func soundVariants(t testing.TB) map[string][]byte {
	little, samples := binary.LittleEndian, []int16{1, -2, 3, -4}
	describe := func(order binary.ByteOrder, size uint32, encoding, channels uint16) []byte {
		return riff(t, order, "fmt ", size, encoding, channels, uint32(8000), uint32(32000), uint16(4), uint16(16))
	}
	const start = "RIFF....WAVE"
	plain := describe(little, 16, 1, 2)
	return map[string][]byte{
		"big-endian":      riff(t, binary.BigEndian, "RIFX....WAVE", describe(binary.BigEndian, 16, 1, 2), "data", uint32(8), samples),
		"long":            riff(t, little, "RF64....WAVEds64", uint32(28), int64(0), int64(8), [12]byte{}, plain, "data", int32(-1), samples, "LIST"),
		"extensible":      riff(t, little, start, describe(little, 40, 0xfffe, 2), [8]byte{22}, uint32(1), [12]byte{}, "data", uint32(8), samples),
		"odd chunk":       riff(t, little, start, "LIST", uint32(3), "abc\x00", "data", uint32(8), samples, plain),
		"piped":           riff(t, little, start, plain, "data", int32(-1), samples),
		"!header claims":  riff(t, little, start, plain, "data", uint32(1<<30), samples),
		"!middle of a":    riff(t, little, start, plain, "data", uint32(6), samples),
		"!no samples":     riff(t, little, start, plain, "data", uint32(0)),
		"!compressed":     riff(t, little, start, describe(little, 16, 7, 2), "data", uint32(8), samples),
		"!0 channels":     riff(t, little, start, describe(little, 16, 1, 0), "data", uint32(8), samples),
		"!ends too early": riff(t, little, start, plain),
	}
}

func TestVariantsOfWAV(t *testing.T) {
	for name, data := range soundVariants(t) {
		path := save(t, "sound", data)
		if strings.HasPrefix(name, "!") {
			expect(t, path, Options{}, name)
			continue
		}
		expect(t, path, Options{}, "1 -2; 3 -4")
		if a, err := Read(path+":2", Options{}); err != nil || show(a) != "-2; -4" || a.Storage.SampleRate != 8000 {
			t.Errorf("%s: the second channel is %+v, %v", name, a, err)
		}
	}
}

func mediaSamples(t testing.TB) map[string][]byte {
	return map[string][]byte{
		"a.png": encoded(t, ".png", Variable{Value: sampleDense}),
		"a.tif": encoded(t, ".tif", Variable{Value: sampleDense, Storage: Storage{Bits: 16}}),
		"a.wav": encoded(t, ".wav", Variable{Value: sampleDense, Storage: Storage{SampleRate: 8000}}),
	}
}

func TestPicturesAndSoundsObeyLimitsAndReportDamage(t *testing.T) {
	for name, data := range mediaSamples(t) {
		path := save(t, name, data)
		expect(t, path, Options{}, sampleText)
		expect(t, path, Options{Limits: Limits{MaxMemory: 60}}, "!--max-memory")
		expect(t, path, Options{Limits: Limits{MaxDimension: 3}}, "!--max-dimension")
		expect(t, save(t, name, "1,2\n"), Options{}, "!wrong extension")
		for size := 12; size < len(data); size++ {
			if a, err := Read("-", Options{Stdin: bytes.NewReader(data[:size])}); err == nil && show(a) != sampleText {
				t.Errorf("%d bytes of %s read as %s", size, name, show(a))
			}
		}
	}
}

func FuzzMedia(f *testing.F) {
	for _, seeds := range []map[string][]byte{mediaSamples(f), soundVariants(f)} {
		for _, data := range seeds {
			f.Add(data)
		}
	}
	f.Fuzz(readAll)
}
