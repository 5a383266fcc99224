package files

import (
	"fmt"
	"testing"
)

func TestReadWords(t *testing.T) {
	for data, want := range map[string]string{
		"# labels\r\nleft lobe\r\n\r\n\"#1, or so\"\r\n": `[["left lobe"] ["#1, or so"]]`,
		"\"\",\"x\"\n\"1\", \"a;b\"\n":                   `[["" "x"] ["1" "a;b"]]`,
		"\xef\xbb\xbfa;1,5\nb\t5\" disc\n":               `[["a" "1,5"] ["b\t5\" disc"]]`,
		"gr\xf6\xdfe\n":                                  `[["größe"]]`,
		string(encoded(t, ".npy", Variable{Value: 1.0})): `[]`,
	} {
		rows, err := ReadWords(save(t, "words", data), Options{})
		if got := fmt.Sprintf("%q", rows); err != nil || got != want {
			t.Errorf("read %s, %v; want %s", got, err, want)
		}
	}
}
