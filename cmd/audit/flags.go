package main

import (
	"errors"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pageaudit/pageaudit/internal/exit"
	"github.com/pageaudit/pageaudit/internal/identity"
	"github.com/pageaudit/pageaudit/internal/settings"
	"github.com/pageaudit/pageaudit/internal/text"
	"github.com/pageaudit/pageaudit/policy"
)

// A flagFunc is a flag that parses itself, so that a bad value stops the
// command before it starts.
type flagFunc struct {
	kind, initial string
	set           func(string) error
}

func (f flagFunc) String() string        { return f.initial }
func (f flagFunc) Type() string          { return f.kind }
func (f flagFunc) Set(text string) error { return f.set(text) }

func choiceFlag[T ~string](cmd *cobra.Command, into *T, name, usage string, choices ...T) {
	cmd.Flags().Var(flagFunc{"string", string(*into), func(word string) error {
		choice := T(strings.ToLower(word))
		if !slices.Contains(choices, choice) {
			return fmt.Errorf("it must be one of %s", text.Join(choices))
		}
		*into = choice
		return nil
	}}, name, usage+": "+text.Join(choices))
	complete := cobra.FixedCompletions(strings.Split(text.Join(choices), ", "), cobra.ShellCompDirectiveNoFileComp)
	_ = cmd.RegisterFlagCompletionFunc(name, complete) // fails only for a flag that does not exist
}

// listFlag may be repeated, or given a list with commas. An empty value is an
// error: from an unset shell variable it would silently widen the scope.
func listFlag[T any](cmd *cobra.Command, into *[]T, name, kind, usage string, parse func(string) (T, error)) {
	cmd.Flags().Var(flagFunc{kind, "", func(text string) error {
		for item := range strings.SplitSeq(text, ",") {
			if item = strings.TrimSpace(item); item == "" {
				return errors.New("it is empty")
			}
			value, err := parse(item)
			if err != nil {
				return err
			}
			*into = append(*into, value)
		}
		return nil
	}}, name, usage+" (repeatable)")
}

func idsFlag(cmd *cobra.Command, into *[]policy.ID, name, usage string) {
	listFlag(cmd, into, name, "ID", usage, policy.ParseID)
}

// pagesFlag takes Pages by ID or by name. The function that it returns sets their IDs. It refuses a name if access may change.
func (a *app) pagesFlag(cmd *cobra.Command, into *[]policy.ID, usage string) (resolve func(mayWrite bool) error) {
	var typed []string
	listFlag(cmd, &typed, "page", "PAGE", usage+", by ID or name", func(s string) (string, error) {
		if _, err := policy.ParseID(s); err != nil && notAName.MatchString(s) {
			return "", err
		}
		return s, nil
	})
	return func(mayWrite bool) (err error) {
		for _, s := range typed {
			if _, err := policy.ParseID(s); err != nil && mayWrite {
				return exit.BadInputf("--page: %v. A name is not enough to change anybody's access", err)
			}
		}
		*into, err = a.Folder().PagesNamed(typed)
		return err
	}
}

// notAName matches a link, and a number however it was spoilt.
var notAName = regexp.MustCompile(`(?i)^https?://|facebook\.com/|^[^\pL]*(e[+-]?\d+)?$`)

// usersFlag takes people as package identity reads them.
func usersFlag(cmd *cobra.Command, into *[]identity.Query, usage string) {
	cmd.Flags().Var(flagFunc{"WHO", "", func(text string) error {
		named, err := identity.ParseList(text)
		*into = append(*into, named...)
		return err
	}}, "user", usage+" (repeatable)")
}

func asText(text string) (string, error) { return text, nil }

func (a *app) policyFlag(cmd *cobra.Command) {
	cmd.Flags().StringVar(&a.PolicyPath, "policy", a.PolicyPath, "the policy `FILE` (AUDIT_POLICY)")
}

func outFlag(cmd *cobra.Command, into *string) {
	cmd.Flags().Var(flagFunc{"DIR", "", func(text string) error {
		if err := settings.CheckPath("it", text); err != nil {
			return err
		}
		*into = text
		if strings.EqualFold(filepath.Ext(text), ".xlsx") {
			return errors.New("it takes a folder; the workbook is named after its run")
		}
		return nil
	}}, "out", "write the workbook to this folder instead of the data folder's reports/")
}

func maxChangesFlag(cmd *cobra.Command, into **int) {
	cmd.Flags().Var(flagFunc{"N", "", func(text string) error {
		n, err := strconv.Atoi(text)
		if err != nil || n < 0 {
			return errors.New("it must be a number, 0 or more")
		}
		*into = &n
		return nil
	}}, "max-changes", "replace the policy's max_changes and max_percent for this once")
}

// businessesFlag takes ID, or ID=VARIABLE for a business with a token of its own.
func businessesFlag(cmd *cobra.Command, into *[]policy.Business, usage string) {
	listFlag(cmd, into, "business", "ID", usage+"; ID=AUDIT_META_TOKEN_X for another token", func(text string) (policy.Business, error) {
		idText, variable, own := strings.Cut(text, "=")
		if !own || strings.Contains(idText, "/") { // a pasted link has = in it too
			idText = text
			variable = settings.DefaultTokenVariable
		}
		id, err := policy.ParseID(idText)
		switch {
		case err != nil:
		case !strings.HasPrefix(variable, settings.DefaultTokenVariable) || strings.HasSuffix(variable, "_FILE"):
			err = errors.New("after = comes the name of a variable that starts with " + settings.DefaultTokenVariable)
		case slices.ContainsFunc(*into, func(b policy.Business) bool { return b.ID == id }):
			err = errors.New("it is given twice")
		}
		return policy.Business{ID: id, Discover: true, TokenEnv: variable}, err
	})
}
