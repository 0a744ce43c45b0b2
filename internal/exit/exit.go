// Package exit lets an error carry the exit code of its command.
//
// Start at [CodeOf]. [With] gives an error a code, and [Worst] chooses among several.
package exit

import (
	"errors"
	"fmt"

	"github.com/pageaudit/pageaudit/audit"
)

// A Code is the exit code of a command.
type Code int

// The exit codes. They are a released interface.
const (
	Clear    Code = 0
	Failed   Code = 1
	Usage    Code = 2
	Findings Code = 3
	Partial  Code = 4
)

// A codedError is an error with its exit code. It may have no cause.
type codedError struct {
	code  Code
	cause error
}

func (e codedError) Error() string {
	if e.cause == nil {
		return ""
	}
	return e.cause.Error()
}

func (e codedError) Unwrap() error { return e.cause }

// With gives err an exit code. It returns nil for nil.
func With(code Code, err error) error {
	if err == nil {
		return nil
	}
	return codedError{code, err}
}

// Silently returns an error without words, for when the output has said it all.
func Silently(code Code) error { return codedError{code: code} }

// BadInput gives err the exit code of bad input.
func BadInput(err error) error { return With(Usage, err) }

// BadInputf is BadInput for a new error.
func BadInputf(format string, args ...any) error { return BadInput(fmt.Errorf(format, args...)) }

// CodeOf returns the exit code of a command that ended with err.
func CodeOf(err error) Code {
	if err == nil {
		return Clear
	}
	if e, ok := errors.AsType[codedError](err); ok {
		return e.code
	}
	if errors.Is(err, audit.ErrInput) {
		return Usage
	}
	return Failed
}

// Worst joins errors under the first exit code that applies.
func Worst(errs ...error) error {
	var spoken []error
	codes := map[Code]bool{}
	for _, err := range errs {
		codes[CodeOf(err)] = true
		if err != nil && err.Error() != "" {
			spoken = append(spoken, err)
		}
	}
	for _, code := range []Code{Usage, Failed, Partial, Findings} {
		if codes[code] {
			return codedError{code, errors.Join(spoken...)}
		}
	}
	return nil
}

// OfRun is how far a run got, as an exit code.
func OfRun(run audit.Run) error {
	switch {
	case run.Status == audit.RunFailed:
		return Silently(Failed)
	case !run.Complete:
		return Silently(Partial)
	}
	return nil
}
