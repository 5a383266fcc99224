package jobs

import (
	"context"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
)

// Merge writes an output from all the shards of a job of one of the kinds. Each
// source is a shard's file, a folder of them, or the output that a shard was
// given. With no sources, the shards are those of the output.
func Merge(ctx context.Context, kinds []Kind, output string, sources []string, log io.Writer) (Report, error) {
	if len(sources) == 0 {
		sources = []string{output}
	}
	journals, err := gather(sources)
	if err != nil {
		return nil, err
	}
	usual := commonest(journals)
	k := slices.IndexFunc(kinds, func(k Kind) bool { return k.Name == usual.manifest.Kind })
	if k < 0 {
		return nil, refuse("%s is from the command %q, which this sparsecone cannot merge", usual.path, usual.manifest.Kind)
	}
	if faults := audit(journals, usual); len(faults) > 0 {
		return nil, refuse("cannot merge:\n  %s", list(faults, "\n  "))
	}
	var inputs []Input
	for _, j := range journals {
		inputs = append(append(inputs, j.manifest.Inputs...), Input{Name: "shard " + j.manifest.Shard.String(), Path: j.path})
	}
	if err := checkOutput(kinds[k], output, inputs); err != nil {
		return nil, err
	}
	c, err := openCheckpoint(kinds[k], output, log)
	if err != nil {
		return nil, err
	}
	defer c.close()
	if err := c.lockOutput(); err != nil {
		return nil, err
	}
	for _, j := range journals {
		if warnOfMixing(log, usual.manifest, j.manifest) {
			break
		}
	}
	results := newResults(output, journals...)
	if !c.holdsOnly(usual.manifest) {
		// Other work has a checkpoint here, and this output does not finish it.
		return kinds[k].Write(ctx, results)
	}
	return c.finish(ctx, kinds[k], results)
}

// holdsOnly reports whether every journal in the folder is of the work that is merged.
func (c *checkpoint) holdsOnly(m *manifest) bool {
	paths, err := journalsIn(c.dir)
	return err == nil && !slices.ContainsFunc(paths, func(path string) bool {
		changes, _, err := changesSince(path, m)
		return err != nil || len(changes) > 0
	})
}

// gather reads the journals that the sources name.
func gather(sources []string) ([]*journal, error) {
	var journals []*journal
	for _, source := range sources {
		paths, err := find(source)
		if err != nil {
			return nil, err
		}
		for _, path := range paths {
			j, err := readJournal(path)
			if err != nil {
				return nil, err
			}
			if err := j.scan(); err != nil {
				return nil, err
			}
			journals = append(journals, j)
		}
	}
	return journals, nil
}

func find(source string) ([]string, error) {
	for _, dir := range []string{checkpointDir(source, false), checkpointDir(source, true), source} {
		if paths, _ := journalsIn(dir); len(paths) > 0 {
			return paths, nil
		}
	}
	if info, err := os.Stat(source); err != nil || info.IsDir() {
		return nil, refuse("found no shards of %s", source)
	}
	return []string{source}, nil
}

// commonest returns a journal of the work that most of them belong to, so that
// the odd ones out are those called foreign.
func commonest(journals []*journal) *journal {
	var leaders []*journal
	var votes []int
	for _, j := range journals {
		k := slices.IndexFunc(leaders, func(l *journal) bool { return len(j.manifest.changesFrom(l.manifest)) == 0 })
		if k < 0 {
			leaders, votes = append(leaders, j), append(votes, 1)
		} else {
			votes[k]++
		}
	}
	return leaders[slices.Index(votes, slices.Max(votes))]
}

// audit names each shard that is foreign, repeated, unfinished or missing.
func audit(journals []*journal, usual *journal) (faults []string) {
	seen := map[int]*journal{}
	for _, j := range journals {
		s := j.manifest.Shard
		if changes := j.manifest.changesFrom(usual.manifest); len(changes) > 0 {
			faults = append(faults, fmt.Sprintf("shard %v in %s is foreign: against %s, %s", s, j.path, usual.path, list(changes, "; ")))
			continue
		}
		if first := seen[s.Index]; first != nil {
			faults = append(faults, fmt.Sprintf("shard %v is repeated: in %s and in %s", s, first.path, j.path))
			continue
		}
		seen[s.Index] = j
		if j.recorded.count < j.tasks() {
			advice := "its command resumes it"
			if inUse(j.path) {
				advice = "it is still running"
			}
			faults = append(faults, fmt.Sprintf("shard %v in %s is unfinished, with %d of %d done: %s", s, j.path, j.recorded.count, j.tasks(), advice))
		}
	}
	return append(missing(seen, usual.manifest.Shard.Count), faults...)
}

// missing names the absent shards in one line, with long runs of them shortened.
func missing(seen map[int]*journal, count int) []string {
	var names []string
	for first := 1; first <= count; first++ {
		if seen[first] != nil {
			continue
		}
		last := first
		for last < count && seen[last+1] == nil {
			last++
		}
		if last-first < 3 {
			names = append(names, Shard{first, count}.String())
			continue
		}
		names = append(names, fmt.Sprintf("%v to %v", Shard{first, count}, Shard{last, count}))
		first = last
	}
	switch count - len(seen) {
	case 0:
		return nil
	case 1:
		return []string{"shard " + names[0] + " is missing"}
	}
	return []string{"shards " + strings.Join(names, ", ") + " are missing"}
}
