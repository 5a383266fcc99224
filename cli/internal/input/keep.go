package input

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/sparsecone/sparsecone/cli/internal/flags"
	"github.com/sparsecone/sparsecone/cli/internal/suggest"
	"github.com/sparsecone/sparsecone/internal/files"
	"github.com/sparsecone/sparsecone/internal/files/array"
)

// IsKept reports whether entry j of x is free of the count, by itself or with its group.
func (in *Input) IsKept(j int) bool {
	groups := in.Problem.Groups
	return slices.ContainsFunc(in.Problem.Keep, func(k int) bool { return k == j || groups != nil && groups[k] == groups[j] })
}

// readKeep reads --keep: a list of names and numbers, or else a file of them.
func (r *reader) readKeep() error {
	if !r.c.IsSet("keep") {
		return nil
	}
	spec, items := r.c.String("keep"), flags.List(r.c, "keep")
	if len(items) == 0 {
		return errors.New("--keep is empty")
	}
	if slices.Contains(r.in.Names, spec) { // A name may have a comma.
		items = []string{spec}
	}
	r.in.sources["keep"] = "--keep"
	keep, err := r.entriesCalled(items)
	if path, _ := files.SplitSpec(spec); err != nil && exists(path) {
		keep, err = r.entriesListedIn(spec)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", r.named("keep"), err)
	}
	slices.Sort(keep)
	r.in.Problem.Keep = slices.Compact(keep)
	return nil
}

// entriesListedIn reads a file of names, of numbers from 1, or of a 0 or a 1 for each entry of x.
func (r *reader) entriesListedIn(spec string) ([]int, error) {
	if words := r.wordsIn(spec); len(words) > 0 && isWord(words[len(words)-1]) && slices.ContainsFunc(words, r.isName) {
		r.in.sources["keep"] = spec
		if err := r.noteRead(spec); err != nil {
			return nil, err
		}
		return r.entriesCalled(words)
	}
	numbers, err := vector(r.readSpec("keep", spec))
	if err != nil {
		return nil, err
	}
	if files.IsHeld(spec) { // which is always a mask
		return r.entriesInMask(numbers)
	}
	if positions, _ := maskPositions(numbers); len(numbers) == r.n && (positions != nil || !slices.ContainsFunc(numbers, func(v float64) bool { return v != 0 })) {
		if numbers, err = r.inOrder(numbers, "keep", "columns of A", r.in.Names); err != nil {
			return nil, err
		}
		positions, _ = maskPositions(numbers)
		return positions, nil
	}
	entries := make([]int, len(numbers))
	for k, v := range numbers {
		number, whole := array.Whole(v)
		if !whole || number < 1 || number > r.n {
			return nil, fmt.Errorf("entry %d is %v, but the columns of A are numbered 1 to %d, and a mask has that many zeros and ones", k+1, v, r.n)
		}
		entries[k] = number - 1
	}
	return entries, nil
}

func (r *reader) isName(name string) bool {
	return r.factors[strings.ToLower(name)] != nil ||
		slices.ContainsFunc(slices.Concat(r.in.Names, r.in.GroupNames), func(own string) bool { return strings.EqualFold(own, name) })
}

func (r *reader) entriesCalled(items []string) (entries []int, err error) {
	for _, item := range items {
		found, err := r.entryCalled(item)
		if err != nil {
			return nil, err
		}
		entries = append(entries, found...)
	}
	return entries, nil
}

// entryCalled finds an entry of x by its name or its number from 1, or the entries of a group by its name.
func (r *reader) entryCalled(name string) (entries []int, err error) {
	in := r.in
	if label := slices.Index(in.GroupNames, name); label >= 0 {
		return r.members(label), nil
	}
	columns := files.Array{Source: "A", Cols: r.n, ColNames: in.Names}
	j, err := columns.ColumnIndex(name)
	if err == nil {
		// The numbers of --exclude and --target count the table's columns, so show where this one fell.
		if in.Names != nil && !strings.EqualFold(in.Names[j], name) && (r.c.IsSet("target") || r.c.IsSet("exclude")) {
			r.options.Note(fmt.Sprintf("--keep %s is %s, counting only the columns of A", name, strconv.Quote(in.Names[j])))
		}
		return []int{j}, nil
	}
	if entries := r.factors[strings.ToLower(name)]; entries != nil {
		return entries, nil
	}
	if label := slices.IndexFunc(in.GroupNames, func(own string) bool { return strings.EqualFold(own, name) }); label >= 0 {
		return r.members(label), nil
	}
	if guess := suggest.Closest(name, slices.Concat(in.Names, in.GroupNames)); guess != "" && guess != name {
		err = fmt.Errorf("%w; did you mean %q?", err, guess)
	} else if name == "0" {
		err = fmt.Errorf("%w; numbers count from 1", err)
	}
	return nil, err
}

func (r *reader) members(label int) (entries []int) {
	for j, own := range r.in.Problem.Groups {
		if own == label {
			entries = append(entries, j)
		}
	}
	return entries
}
