package input

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sparsecone/sparsecone/cli/internal/values"
	"github.com/sparsecone/sparsecone/core"
	"github.com/sparsecone/sparsecone/internal/files"
	"github.com/sparsecone/sparsecone/internal/files/array"
)

// Counted returns the noun for one of what is counted.
func (in *Input) Counted() string { return values.Counted(in.Problem) }

// GroupName returns a group's label as the user knows it.
func (in *Input) GroupName(label int) string {
	if in.GroupNames != nil {
		return in.GroupNames[label]
	}
	return strconv.Itoa(label)
}

// NonzeroGroups returns the labels of a result's groups: a []string if they
// have names, else a []int, and nil if there are no groups or no x.
func (in *Input) NonzeroGroups(r *core.Result) any {
	switch {
	case in.Problem.Groups == nil || r.X == nil:
		return nil
	case in.GroupNames != nil:
		return pick(in.GroupNames, r.Groups)
	}
	return append([]int{}, r.Groups...)
}

// readGroups reads --groups, or the PROBLEM file's. They take the place of any groups that A came with.
func (r *reader) readGroups() error {
	if !r.given("groups") {
		return nil
	}
	numbers, words, err := r.readLabels()
	if err != nil || numbers == nil && words == nil {
		return err
	}
	in, isSize := r.in, len(numbers) == 1
	if in.Problem.Groups != nil {
		r.options.Note(fmt.Sprintf("%s takes the place of the groups that the table's text columns form", r.named("groups")))
	}
	switch count := len(numbers) + len(words); {
	case isSize:
		in.Problem.Groups, err = consecutive(numbers[0], r.n)
		in.GroupNames = nil
	case count != r.n:
		return fmt.Errorf("%s has %d labels, but x has %d entries", r.named("groups"), count, r.n)
	case words != nil:
		in.Problem.Groups, in.GroupNames = numbered(words)
	default:
		if numbers, err = r.inOrder(numbers, "groups", "columns of A", in.Names); err != nil {
			return err
		}
		in.Problem.Groups, err = wholeLabels(numbers)
		in.GroupNames = nil
	}
	if err != nil {
		return fmt.Errorf("%s: %w", r.named("groups"), err)
	}
	return nil
}

// readLabels reads the groups as words, if a text file has one for each entry of x, and else as numbers.
func (r *reader) readLabels() (numbers []float64, words []string, err error) {
	spec := r.c.String("groups")
	names, words := r.namedWordsIn(spec)
	if len(words) == r.n+1 && !files.IsHeld(spec) { // under a header
		names, words = names[min(len(names), 1):], words[1:]
	}
	// A stray word among numbers is a header or a gap, which their reader knows.
	if numeric := slices.DeleteFunc(slices.Clone(words), isWord); len(words) == 0 || len(words)-len(numeric) < min(len(words), 2) && !files.IsHeld(spec) {
		numbers, err = r.numbers("groups")
		return numbers, nil, err
	}
	r.in.sources["groups"] = strings.TrimPrefix(spec, files.HeldMark)
	if k := slices.IndexFunc(words, func(word string) bool { return word == "" || word == "NA" }); k >= 0 {
		return nil, nil, fmt.Errorf("%s: entry %d has no label", r.named("groups"), k+1)
	}
	order, err := r.match("columns of A and the entries of groups", r.in.Names, names)
	if order != nil {
		words = pick(words, order)
	}
	return nil, words, cmp.Or(err, r.noteRead(spec))
}

// wordsIn returns the cells of a text file that has one row or one column, or
// a column after the rows' names. It is nil for anything else.
func (r *reader) wordsIn(path string) []string {
	_, words := r.namedWordsIn(path)
	return words
}

func (r *reader) namedWordsIn(path string) (names, words []string) {
	if files.IsHeld(path) {
		return r.heldWords(path)
	}
	if info, err := files.Stat(path); path == "-" || err != nil || !info.Mode().IsRegular() {
		return nil, nil // It may be readable only once.
	}
	rows, _ := files.ReadWords(path, r.options) // The reader of numbers reports any fault.
	if len(rows) == 1 {
		return nil, rows[0]
	}
	for _, row := range rows {
		if len(row) > 2 || len(row) != len(rows[0]) {
			return nil, nil
		}
		names, words = append(names, row[:len(row)-1]...), append(words, row[len(row)-1])
	}
	return names, words
}

// isWord reports whether text is neither a number nor a row of them.
func isWord(text string) bool {
	return slices.ContainsFunc(strings.Fields(text), func(field string) bool {
		_, err := strconv.ParseFloat(field, 64)
		return err != nil
	})
}

// consecutive labels n entries in groups of one size, from 0.
func consecutive(size float64, n int) ([]int, error) {
	switch {
	case !(size >= 1) || size != math.Trunc(size):
		return nil, fmt.Errorf("a size must be a whole number from 1 up, not %v", size)
	case size > float64(n) || n%int(size) != 0:
		return nil, fmt.Errorf("the %d entries of x do not make whole groups of %v; for unequal groups, give a file with a label for each", n, size)
	}
	labels := make([]int, n)
	for j := range labels {
		labels[j] = j / int(size)
	}
	return labels, nil
}

// numbered labels words in the order in which they first come.
func numbered(words []string) (labels []int, names []string) {
	seen := map[string]int{}
	for _, word := range words {
		if _, known := seen[word]; !known {
			seen[word], names = len(names), append(names, word)
		}
		labels = append(labels, seen[word])
	}
	return labels, names
}

func wholeLabels(numbers []float64) ([]int, error) {
	labels := make([]int, len(numbers))
	for j, v := range numbers {
		var ok bool
		if labels[j], ok = array.Whole(v); !ok {
			return nil, fmt.Errorf("entry %d is %v, but a label is a whole number or a word", j+1, v)
		}
	}
	return labels, nil
}
