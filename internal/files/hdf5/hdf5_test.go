package hdf5

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"errors"
	"io"
	"os"
	"path/filepath"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/sparsecone/sparsecone/internal/files/array"
	"github.com/sparsecone/sparsecone/internal/testkit"
)

const userBlock = 512

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// written returns the files that some functions of peer.py write, by name.
func written(t testing.TB, functions ...string) map[string][]byte {
	t.Helper()
	dir, files := t.TempDir(), map[string][]byte{}
	testkit.RunPython(t, dir, "testdata/peer.py", functions...)
	entries, err := os.ReadDir(dir)
	check(t, err)
	for _, e := range entries {
		files[e.Name()], err = os.ReadFile(filepath.Join(dir, e.Name()))
		check(t, err)
	}
	return files
}

func inMemory(data []byte, limits array.Limits) *file {
	return newFile(io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data))), userBlock, limits)
}

func member(t *testing.T, f *file, name string) *Object {
	t.Helper()
	root, err := f.root()
	check(t, err)
	links, err := root.Members()
	check(t, err)
	o, err := links[slices.IndexFunc(links, func(l Link) bool { return l.Name == name })].Open()
	check(t, err)
	return o
}

// contents are those of an object, as peer.py describes them.
type contents struct {
	Attributes map[string]any
	Members    map[string]contents
	Dims       []int
	Re, Im     []float64
}

// describe reads all that it can, down to a depth, and joins the errors.
func describe(o *Object, depth int) (c contents, err error) {
	attributes, err := o.Attributes()
	c.Attributes = map[string]any{}
	for name, a := range attributes {
		var bad error
		if c.Attributes[name], bad = a.Number(); bad != nil {
			c.Attributes[name], bad = a.Text()
		}
		err = errors.Join(err, bad)
	}
	if !o.IsGroup() {
		d, bad := o.Dataset()
		if bad == nil {
			c.Dims = d.Dims
			c.Re, c.Im, bad = d.Read()
		}
		return c, errors.Join(err, bad)
	}
	links, bad := o.Members()
	c.Members, err = map[string]contents{}, errors.Join(err, bad)
	for _, link := range links {
		member, bad := link.Open()
		if bad == nil && depth > 0 {
			c.Members[link.Name], bad = describe(member, depth-1)
		}
		if bad != nil {
			err = errors.Join(err, bad)
		}
	}
	return c, err
}

func describeFile(f *file) (contents, error) {
	root, err := f.root()
	if err != nil {
		return contents{}, err
	}
	return describe(root, 4)
}

func TestReadsWhatH5pyReads(t *testing.T) {
	for _, function := range []string{"types", "chunks", "unwritten", "groups"} {
		t.Run(function, func(t *testing.T) {
			t.Parallel()
			files := written(t, function)
			for _, name := range []string{function + "_earliest", function + "_v108"} {
				var want contents
				check(t, json.Unmarshal(files[name+".json"], &want))
				got, err := describeFile(inMemory(files[name+".h5"], array.Limits{}))
				check(t, err)
				if len(got.Members) != len(want.Members) || len(want.Members) == 0 {
					t.Errorf("%s: %d members, want %d", name, len(got.Members), len(want.Members))
				}
				for member, want := range want.Members {
					if got := got.Members[member]; !reflect.DeepEqual(got, want) {
						t.Errorf("%s/%s: read %.9v, want %.9v", name, member, got.Re[:min(9, len(got.Re))], want.Re[:min(9, len(want.Re))])
					}
				}
			}
			if deep := []byte("TREE\x01\x02"); function == "chunks" && !bytes.Contains(files["chunks_earliest.h5"], deep) {
				t.Error("no B-tree of chunks has three levels")
			}
		})
	}
}

func TestOtherFeaturesAreNamed(t *testing.T) {
	root, err := inMemory(written(t, "refused")["refused_latest.h5"], array.Limits{}).root()
	check(t, err)
	links, err := root.Members()
	if err != nil || len(links) != 14 {
		t.Fatalf("%d links, %v", len(links), err)
	}
	for _, link := range links[1:] { // The first is the shared type.
		o, err := link.Open()
		if err == nil {
			_, err = describe(o, 0)
		}
		want, _, _ := strings.Cut(link.Name, ";")
		if e, ok := errors.AsType[*UnsupportedError](err); !ok || !strings.Contains(e.Feature, want) {
			t.Errorf("%s: error %v", link.Name, err)
		}
	}
}

func TestDamage(t *testing.T) {
	files := written(t, "small")
	old, modern := files["small_earliest.h5"], files["small_v108.h5"]
	want, err := describeFile(inMemory(modern, array.Limits{}))
	check(t, err)

	t.Run("a cut is noticed", func(t *testing.T) {
		for _, data := range [][]byte{old, modern} {
			for n := range data {
				if _, err := inMemory(data[:n], array.Limits{}).root(); err == nil {
					t.Fatalf("%d of %d bytes open", n, len(data))
				}
			}
		}
	})
	t.Run("a changed chunk is not misread", func(t *testing.T) {
		for _, name := range []string{"packed", "deflated"} {
			d, err := member(t, inMemory(modern, array.Limits{}), name).Dataset()
			check(t, err)
			s, err := d.storage()
			check(t, err)
			c := s.(*chunked).chunks[1]
			for bit := range 8 * uint64(c.size) {
				data := bytes.Clone(modern)
				data[userBlock+c.address+bit/8] ^= 1 << (bit % 8)
				got, err := describe(member(t, inMemory(data, array.Limits{}), name), 0)
				if err == nil && !reflect.DeepEqual(got, want.Members[name]) {
					t.Errorf("%s with bit %d changed: read %v", name, bit, got)
				}
			}
		}
	})
	t.Run("a changed header is not misread", func(t *testing.T) {
		o := member(t, inMemory(modern, array.Limits{}), "packed")
		testkit.Property(t, func(r *rapid.T) {
			m, data := rapid.SampledFrom(o.messages).Draw(r, "message"), bytes.Clone(modern)
			data[userBlock+int(m.origin)+rapid.IntRange(0, len(m.body)-1).Draw(r, "byte")] ^= rapid.ByteMin(1).Draw(r, "change")
			if _, err := describeFile(inMemory(data, array.Limits{})); err == nil || !strings.Contains(err.Error(), "damaged") {
				r.Fatalf("error %v", err)
			}
		})
	})
	t.Run("a circle of continuations ends", func(t *testing.T) {
		header := binary.LittleEndian.AppendUint64([]byte("\x01\x00\x01\x00\x01\x00\x00\x00"), 24)
		header = append(header, "\x10\x00\x10\x00\x00\x00\x00\x00"...)
		header = binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint64(header, 96+16), 24)
		data := bytes.Clone(old)
		copy(data[userBlock+96:], header) // The root follows the superblock.
		if _, err := inMemory(data, array.Limits{}).root(); err == nil || !strings.Contains(err.Error(), "object header at byte 624 is damaged") {
			t.Errorf("error %v", err)
		}
	})
}

func TestLimitsComeBeforeAllocation(t *testing.T) {
	data := written(t, "greedy")["greedy_earliest.h5"]
	for _, c := range []struct {
		member string
		limits array.Limits
		want   string
	}{
		{"unwritten", array.Limits{MaxMemory: 1 << 30}, "--max-memory"},
		{"unwritten", array.Limits{MaxMemory: 1 << 62}, "damaged"},
		{"zeros", array.Limits{MaxMemory: 30e6}, "--max-memory"},
		{"zeros", array.Limits{MaxDecompressed: 3e6}, "--max-decompressed"},
		{"one_in_a_large_chunk", array.Limits{MaxMemory: 10e6}, "--max-memory"},
		{"complex", array.Limits{MaxMemory: 12e6}, "--max-memory"},
	} {
		o := member(t, inMemory(data, c.limits), c.member)
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, err := describe(o, 0)
		runtime.ReadMemStats(&after)
		if spent := after.TotalAlloc - before.TotalAlloc; err == nil || !strings.Contains(err.Error(), c.want) || spent > 1<<20 {
			t.Errorf("%s under %+v: allocated %d bytes, error %v", c.member, c.limits, spent, err)
		}
	}
}

// FuzzFile skips the checksums, so that changes reach what lies behind them.
func FuzzFile(f *testing.F) {
	for name, data := range written(f, "small") {
		if strings.HasSuffix(name, ".h5") {
			f.Add(data)
		}
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		file := inMemory(data, array.Limits{MaxMemory: 1 << 20, MaxDecompressed: 1 << 20})
		file.trusting = true
		all, err := describeFile(file)
		for name, c := range all.Members {
			if err == nil && c.Members == nil && (float64(len(c.Re)) != product(c.Dims) || c.Im != nil && len(c.Im) != len(c.Re)) {
				t.Errorf("%q is %v, and has %d and %d parts", name, c.Dims, len(c.Re), len(c.Im))
			}
		}
	})
}
