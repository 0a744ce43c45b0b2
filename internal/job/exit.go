package job

import (
	"errors"
	"fmt"

	"github.com/pageaudit/pageaudit/audit"
)

// A Code is the exit code of a command.
type Code int

const (
	exitClear    Code = 0
	exitFailed   Code = 1
	exitUsage    Code = 2
	exitFindings Code = 3
	exitPartial  Code = 4
)

// An exitError gives an error an exit code other than exitFailed. Without a
// cause it is silent, for when the output has said it all.
type exitError struct {
	code  Code
	cause error
}

func (e exitError) Error() string {
	if e.cause == nil {
		return ""
	}
	return e.cause.Error()
}

func (e exitError) Unwrap() error { return e.cause }

// BadInput gives err the exit code of bad input.
func BadInput(err error) error {
	if err == nil {
		return nil
	}
	return exitError{exitUsage, err}
}

// BadInputf is BadInput for a new error.
func BadInputf(format string, args ...any) error { return BadInput(fmt.Errorf(format, args...)) }

// CodeOf returns the exit code of a command that ended with err.
func CodeOf(err error) Code {
	if err == nil {
		return exitClear
	}
	if e, ok := errors.AsType[exitError](err); ok {
		return e.code
	}
	if errors.Is(err, audit.ErrInput) {
		return exitUsage
	}
	return exitFailed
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
	for _, code := range []Code{exitUsage, exitFailed, exitPartial, exitFindings} {
		if codes[code] {
			return exitError{code, errors.Join(spoken...)}
		}
	}
	return nil
}

// StatusError is how far a run got, as an exit code.
func StatusError(run audit.Run) error {
	switch {
	case run.Status == audit.RunFailed:
		return exitError{code: exitFailed}
	case !run.Complete:
		return exitError{code: exitPartial}
	}
	return nil
}
