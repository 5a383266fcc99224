package worker

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"reflect"
	"runtime/debug"
	"strings"
	"sync"

	"github.com/sparsecone/sparsecone/cli/internal/advice"
	"github.com/sparsecone/sparsecone/cli/internal/exit"
	"github.com/sparsecone/sparsecone/cli/internal/input"
	"github.com/sparsecone/sparsecone/internal/files"
)

// call is one command line, from its frame to its reply.
type call struct {
	frame
	server *server
	ctx    context.Context
	cancel context.CancelFunc
	// asking is held while a product is awaited on products.
	asking   sync.Mutex
	products chan []float64

	stdout collector
	stderr lockedBuffer
}

// reply is how a command ended. Its frame also has "result", which is what --json would print, or null.
type reply struct {
	Code    int    `json:"code"`
	Error   string `json:"error"`
	Summary string `json:"summary"`
	Notes   string `json:"notes"`
}

func (c *call) answer() {
	err := c.run()
	r := reply{Code: exit.Code(err), Summary: c.stdout.String(), Notes: unmarked(c.stderr.String())}
	if err != nil {
		r.Error = unmarked(err.Error())
	}
	text, _ := json.Marshal(r) // It has only strings and an int.
	if c.stdout.result.text != nil {
		text = fmt.Appendf(text[:len(text)-1], `,"result":%s}`, c.stdout.result.text)
	}
	c.server.send(c.call, text, c.stdout.result.words)
}

func (c *call) run() (err error) {
	defer func() { // The calls of other threads go on.
		if fault := recover(); fault != nil {
			err = fmt.Errorf("a fault in sparsecone: %v\n%s", fault, debug.Stack())
		}
	}()
	if c.refusal != nil {
		return exit.Usage(c.refusal)
	}
	arrays, err := c.arrays()
	if err != nil {
		return exit.Usage(err)
	}
	effort := advice.Thrifty
	if c.NoAdvice {
		effort = advice.None
	}
	ctx := advice.WithEffort(input.WithHeld(c.ctx, arrays), effort)
	return c.server.run(ctx, c.Args, &c.stdout, &c.stderr)
}

// unmarked takes the mark off the paths of arrays that a message quotes.
func unmarked(text string) string { return strings.ReplaceAll(text, files.HeldMark, "") }

// collector is a report.Collector.
type collector struct {
	bytes.Buffer
	result encoder
}

func (c *collector) Collect(result any) error {
	var e encoder
	err := e.encode(reflect.ValueOf(result))
	if err == nil {
		c.result = e
	}
	return err
}

// lockedBuffer is a standard error, to which any goroutine may write.
type lockedBuffer struct {
	mutex sync.Mutex
	text  strings.Builder
}

func (b *lockedBuffer) Write(p []byte) (int, error) {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	return b.text.Write(p)
}

func (b *lockedBuffer) String() string {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	return b.text.String()
}
