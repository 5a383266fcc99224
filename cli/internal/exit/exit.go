// Package exit ties errors to the command's exit statuses.
package exit

import (
	"errors"
	"fmt"

	"github.com/sparsecone/sparsecone/core"
)

// The exit statuses, which other programs depend on.
const (
	OK         = 0 // solved
	Failure    = 1 // the solver failed, or met a limit or an interrupt
	BadInput   = 2 // bad usage or input
	Infeasible = 3 // infeasible or unbounded
	Disagree   = 4 // backends disagree
)

// coded is an error with its exit status. Without a cause it prints nothing.
type coded struct {
	code  int
	cause error
}

func (e *coded) Unwrap() error { return e.cause }

func (e *coded) Error() string {
	if e.cause == nil {
		return ""
	}
	return e.cause.Error()
}

// With gives err an exit status. A nil err stays nil.
func With(code int, err error) error {
	if err == nil {
		return nil
	}
	return &coded{code, err}
}

// Usage marks err as bad usage or input. A nil err stays nil.
func Usage(err error) error { return With(BadInput, err) }

// Usagef formats an error of usage or input.
func Usagef(format string, args ...any) error { return Usage(fmt.Errorf(format, args...)) }

// Silent ends a command that has already said what happened. It is nil for OK.
func Silent(code int) error {
	if code == OK {
		return nil
	}
	return &coded{code: code}
}

// Code returns the exit status for err: the one it was given, or else BadInput
// for a *core.InputError and Failure for anything else.
func Code(err error) int {
	if err == nil {
		return OK
	}
	if e, ok := errors.AsType[*coded](err); ok {
		return e.code
	}
	if _, ok := errors.AsType[*core.InputError](err); ok {
		return BadInput
	}
	return Failure
}

// ForStatus returns the exit status of a solve that ended with s.
func ForStatus(s core.Status) int {
	switch s {
	case core.Solved:
		return OK
	case core.Infeasible:
		return Infeasible
	default:
		return Failure
	}
}
