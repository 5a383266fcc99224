package jobs

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"path/filepath"
	"slices"

	"github.com/sparsecone/sparsecone/cli/internal/report"
	"github.com/sparsecone/sparsecone/internal/linalg"
)

// manifest heads a journal, and says what work its records belong to.
type manifest struct {
	Kind    string                     `json:"kind"`
	Tasks   int                        `json:"tasks"`
	Shard   Shard                      `json:"shard"`
	Inputs  []Input                    `json:"inputs"`
	Options map[string]json.RawMessage `json:"options"`
	// Build and Kernels are not part of the work's identity: a job may move to
	// a later release, or to another CPU.
	Build   string `json:"build"`
	Kernels string `json:"kernels"`
}

func newManifest(job *Job, shard Shard) (*manifest, error) {
	m := &manifest{
		Kind: job.Kind.Name, Build: report.Version(), Tasks: job.Tasks, Shard: shard,
		Inputs: slices.Clone(job.Inputs), Kernels: linalg.Kernels(),
	}
	for i, in := range m.Inputs {
		if abs, err := filepath.Abs(in.Path); err == nil && in.Path != "" {
			m.Inputs[i].Path = abs
		}
	}
	options, err := json.Marshal(job.Options)
	if err == nil {
		err = json.Unmarshal(options, &m.Options)
	}
	if err != nil {
		return nil, fmt.Errorf("recording the options: %w", err)
	}
	return m, nil
}

// changesFrom lists the ways in which m is other work than old.
func (m *manifest) changesFrom(old *manifest) []string {
	if m.Kind != old.Kind {
		return []string{changed("the command", old.Kind, m.Kind)}
	}
	changes := append(inputChanges(old.Inputs, m.Inputs), optionChanges("", old.Options, m.Options)...)
	if m.Tasks != old.Tasks {
		changes = append(changes, changed("the number of tasks", old.Tasks, m.Tasks))
	}
	if m.Shard.Count != old.Shard.Count {
		changes = append(changes, changed("the number of shards", old.Shard.Count, m.Shard.Count))
	}
	return changes
}

func changed(what string, from, to any) string {
	return fmt.Sprintf("%s changed from %v to %v", what, from, to)
}

func inputChanges(old, now []Input) (changes []string) {
	undigested := func(in Input) bool { return in.Digest == "" }
	old, now = slices.DeleteFunc(slices.Clone(old), undigested), slices.DeleteFunc(slices.Clone(now), undigested)
	digests := make(map[string]string, len(old))
	for _, in := range old {
		digests[in.Name] = in.Digest
	}
	seen := make(map[string]bool, len(now))
	for _, in := range now {
		seen[in.Name] = true
		if digest, ok := digests[in.Name]; !ok {
			changes = append(changes, "input "+in.label()+" is new")
		} else if digest != in.Digest {
			changes = append(changes, "input "+in.label()+" changed")
		}
	}
	for _, in := range old {
		if !seen[in.Name] {
			changes = append(changes, "input "+in.label()+" is no longer given")
		}
	}
	return changes
}

// optionChanges compares two JSON objects, and the objects inside them.
func optionChanges(prefix string, old, now map[string]json.RawMessage) (changes []string) {
	both := map[string]json.RawMessage{}
	maps.Copy(both, old)
	maps.Copy(both, now)
	for _, name := range slices.Sorted(maps.Keys(both)) {
		if bytes.Equal(old[name], now[name]) {
			continue
		}
		var from, to map[string]json.RawMessage
		if json.Unmarshal(old[name], &from) == nil && json.Unmarshal(now[name], &to) == nil {
			changes = append(changes, optionChanges(prefix+name+".", from, to)...)
			continue
		}
		changes = append(changes, changed("option "+prefix+name, brief(old[name]), brief(now[name])))
	}
	return changes
}

func brief(value json.RawMessage) string {
	const most = 60
	switch text := []rune(string(value)); {
	case len(text) == 0, string(value) == `""`, string(value) == "null":
		return "unset"
	case len(text) > most:
		return string(text[:most]) + "…"
	}
	return string(value)
}
