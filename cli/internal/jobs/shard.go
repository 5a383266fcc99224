package jobs

import (
	"fmt"
	"strconv"
	"strings"
)

// maxShards is far above any cluster's limit on a job array.
const maxShards = 1 << 20

// Shard is part Index of Count, from 1. The tasks are dealt out in turn, so that
// a stretch of hard ones is shared by all the shards.
type Shard struct {
	Index int `json:"index"`
	Count int `json:"count"`
}

var whole = Shard{1, 1}

// ParseShard reads "I/N".
func ParseShard(text string) (Shard, error) {
	i, n, _ := strings.Cut(text, "/")
	index, errIndex := strconv.Atoi(i)
	count, errCount := strconv.Atoi(n)
	s := Shard{index, count}
	if errIndex != nil || errCount != nil || !s.valid() {
		return Shard{}, refuse("--shard %q: want I/N with I from 1 to N, such as 1/4", text)
	}
	return s, nil
}

func (s Shard) String() string { return fmt.Sprintf("%d/%d", s.Index, s.Count) }

func (s Shard) valid() bool { return 1 <= s.Index && s.Index <= s.Count && s.Count <= maxShards }

// size returns the shard's share of so many tasks.
func (s Shard) size(tasks int) int { return (tasks - s.Index + s.Count) / s.Count }

// task returns the shard's kth task.
func (s Shard) task(k int) int { return k*s.Count + s.Index - 1 }

func (s Shard) owns(task int) bool { return task%s.Count == s.Index-1 }
