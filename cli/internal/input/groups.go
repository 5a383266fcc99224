package input

import (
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

// readLabels reads the groups as numbers or, failing that, as a text file with a word for each entry of x.
func (r *reader) readLabels() (numbers []float64, words []string, err error) {
	if words = r.wordsIn(r.c.String("groups")); len(words) == r.n+1 {
		words = words[1:] // under a header
	}
	if len(words) == r.n && slices.ContainsFunc(words, isWord) && !strings.ContainsAny(words[0], ",;\t") {
		r.in.sources["groups"] = r.c.String("groups")
		return nil, words, r.noteRead(r.c.String("groups"))
	}
	if numbers, err = r.numbers("groups"); err != nil && slices.ContainsFunc(words, isWord) {
		err = fmt.Errorf("%w; labels that are words need a file with one on each line, for the %d entries of x", err, r.n)
	}
	return numbers, nil, err
}

// wordsIn returns the lines of a text file, or the items of its only line. It is nil for anything else.
func (r *reader) wordsIn(path string) []string {
	if info, err := files.Stat(path); path == "-" || err != nil || !info.Mode().IsRegular() || !files.IsTable(path, r.options) {
		return nil
	}
	words, _ := files.ReadPaths(path, r.options)
	if len(words) == 1 {
		words = strings.Split(words[0], ",")
	}
	for k, word := range words {
		words[k] = strings.Trim(word, ` "`)
	}
	return words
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
