package main

import (
	"errors"
	"fmt"

	"github.com/pageaudit/pageaudit/audit"
)

type exitCode int

const (
	exitClear    exitCode = 0
	exitFailed   exitCode = 1
	exitUsage    exitCode = 2
	exitFindings exitCode = 3
	exitPartial  exitCode = 4
)

// An exitError gives an error an exit code other than exitFailed. Without a
// cause it is silent, for when the output has said it all.
type exitError struct {
	code  exitCode
	cause error
}

func (e exitError) Error() string {
	if e.cause == nil {
		return ""
	}
	return e.cause.Error()
}

func (e exitError) Unwrap() error { return e.cause }

func usageError(err error) error {
	if err == nil {
		return nil
	}
	return exitError{exitUsage, err}
}

func usagef(format string, args ...any) error { return usageError(fmt.Errorf(format, args...)) }

func codeOf(err error) exitCode {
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

// worst joins errors under the first exit code that applies.
func worst(errs ...error) error {
	var spoken []error
	codes := map[exitCode]bool{}
	for _, err := range errs {
		if codes[codeOf(err)] = true; err != nil && err.Error() != "" {
			spoken = append(spoken, err)
		}
	}
	for _, code := range []exitCode{exitUsage, exitFailed, exitPartial, exitFindings} {
		if codes[code] {
			return exitError{code, errors.Join(spoken...)}
		}
	}
	return nil
}

// statusError is how far a run got, as an exit code.
func statusError(run audit.Run) error {
	switch {
	case run.Status == audit.RunFailed:
		return exitError{code: exitFailed}
	case !run.Complete:
		return exitError{code: exitPartial}
	}
	return nil
}
