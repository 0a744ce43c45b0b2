// Package settings reads the environment and its secrets. No error of it quotes a secret.
//
// Start at [Load]. Secrets are not kept in [Settings]: its methods read them
// anew at each call, so that a server sees a file that was replaced.
package settings

import (
	"cmp"
	"errors"
	"fmt"
	"log/slog"
	"net/netip"
	"net/url"
	"os"
	"reflect"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/kelseyhightower/envconfig"

	"github.com/pageaudit/pageaudit/internal/exit"
	"github.com/pageaudit/pageaudit/policy"
)

// Variables are read as text under their full names: envconfig would otherwise
// fall back to a name without the prefix, let an empty variable beat the
// default, and quote a value in its errors.
type Variables struct {
	Policy       string `envconfig:"AUDIT_POLICY"`
	Roster       string `envconfig:"AUDIT_ROSTER"`
	DataDir      string `envconfig:"AUDIT_DATA_DIR"`
	GraphURL     string `envconfig:"AUDIT_GRAPH_URL"`
	GraphVersion string `envconfig:"AUDIT_GRAPH_VERSION"`
	Concurrency  string `envconfig:"AUDIT_CONCURRENCY"`
	Timeout      string `envconfig:"AUDIT_TIMEOUT"`
	SlackChannel string `envconfig:"AUDIT_SLACK_CHANNEL"`
	SlackAPIURL  string `envconfig:"AUDIT_SLACK_API_URL"`
	Revoke       string `envconfig:"AUDIT_REVOKE"`
	FailOn       string `envconfig:"AUDIT_FAIL_ON"`
	Schedule     string `envconfig:"AUDIT_SCHEDULE"`
	Timezone     string `envconfig:"AUDIT_TIMEZONE"`
	Listen       string `envconfig:"AUDIT_LISTEN"`
	MetricsFile  string `envconfig:"AUDIT_METRICS_FILE"`
	KeepReports  string `envconfig:"AUDIT_KEEP_REPORTS"`
	LogFormat    string `envconfig:"AUDIT_LOG_FORMAT"`
	LogLevel     string `envconfig:"AUDIT_LOG_LEVEL"`
}

// Settings are the variables, checked and with their defaults.
type Settings struct {
	PolicyPath, DataDir     string
	RosterPath, MetricsFile string
	GraphURL, GraphVersion  string
	Concurrency             int
	Timeout                 time.Duration
	KeepReports             time.Duration // 0 is for ever
	Zone                    *time.Location
	LogJSON                 bool
	LogLevel                slog.Level

	// These are checked only by the commands that they are for.
	FailOn, Schedule, Listen  string
	revoke                    string
	slackChannel, slackAPIURL string

	// lookup finds secrets by name, since a policy can name further tokens.
	lookup func(name string) string
}

// Load reads the environment.
func Load() (Settings, error) {
	var v Variables
	if err := envconfig.Process("", &v); err != nil {
		return Settings{}, exit.BadInput(err)
	}
	return v.Settings(os.Getenv)
}

var secretName = regexp.MustCompile(`^AUDIT_(META_(TOKEN|APP_SECRET)\w*|(SLACK_TOKEN|SLACK_WEBHOOK_URL|PING_URL)(_FILE)?)$`)

// Unknown returns the variables that look like settings and are none: a
// misspelt one would otherwise switch alerts off without a word.
func Unknown(environ []string) (names []string) {
	known := map[string]bool{}
	for field := range reflect.TypeFor[Variables]().Fields() {
		known[field.Tag.Get("envconfig")] = true
	}
	for _, entry := range environ {
		name, value, _ := strings.Cut(entry, "=")
		isSetting := known[name] || secretName.MatchString(name)
		if strings.HasPrefix(name, "AUDIT_") && value != "" && !isSetting {
			names = append(names, name)
		}
	}
	return names
}

var apiVersion = regexp.MustCompile(`^v\d+\.\d+$`)

// Settings reports every bad value at once, and leaves its default in place.
// Secrets will be looked up with lookup.
func (v Variables) Settings(lookup func(name string) string) (Settings, error) {
	or := func(value, fallback string) string { return cmp.Or(strings.TrimSpace(value), fallback) }
	s := Settings{
		PolicyPath: or(v.Policy, "policies.yaml"), DataDir: or(v.DataDir, "audit-data"),
		GraphURL: or(v.GraphURL, "https://graph.facebook.com"), GraphVersion: or(v.GraphVersion, "v26.0"),
		Concurrency: 8, Timeout: 30 * time.Minute, Zone: time.UTC,
		slackChannel: or(v.SlackChannel, ""), slackAPIURL: or(v.SlackAPIURL, ""), MetricsFile: or(v.MetricsFile, ""),
		RosterPath: or(v.Roster, ""), revoke: or(v.Revoke, "false"), FailOn: or(v.FailOn, "low"),
		Schedule: or(v.Schedule, "0 3 * * *"), Listen: or(v.Listen, "127.0.0.1:9464"),
		lookup: lookup,
	}
	errs := []error{
		checkURL("AUDIT_GRAPH_URL", s.GraphURL), CheckPath("AUDIT_POLICY", s.PolicyPath), CheckPath("AUDIT_DATA_DIR", s.DataDir),
		CheckPath("AUDIT_ROSTER", s.RosterPath), CheckPath("AUDIT_METRICS_FILE", s.MetricsFile),
	}
	take := func(name, value, want string, parse func(string) bool) {
		if value = strings.TrimSpace(value); value != "" && !parse(value) {
			errs = append(errs, fmt.Errorf("%s is %.40q; it must be %s", name, value, want))
		}
	}
	duration := func(into *time.Duration) func(string) bool {
		return func(text string) bool {
			d, err := policy.ParseDuration(text)
			if err != nil {
				d, _ = time.ParseDuration(text) // Go's own spellings, such as 500ms
			}
			if d > 0 {
				*into = d
			}
			return d > 0
		}
	}
	take("AUDIT_GRAPH_VERSION", v.GraphVersion, "like v26.0", apiVersion.MatchString)
	take("AUDIT_CONCURRENCY", v.Concurrency, "a number from 1 to 256", func(text string) bool {
		n, err := strconv.Atoi(text)
		if err != nil || n < 1 || n > 256 {
			return false
		}
		s.Concurrency = n
		return true
	})
	take("AUDIT_TIMEOUT", v.Timeout, "a time such as 90s, 30m or 2h", duration(&s.Timeout))
	take("AUDIT_KEEP_REPORTS", v.KeepReports, "an age such as 90d or 52w, or unset to keep them for ever", duration(&s.KeepReports))
	take("AUDIT_TIMEZONE", v.Timezone, "a zone such as Europe/Berlin or UTC", func(text string) bool {
		zone, err := time.LoadLocation(text)
		s.Zone = cmp.Or(zone, s.Zone)
		return err == nil
	})
	take("AUDIT_LOG_FORMAT", v.LogFormat, "text or json", func(text string) bool {
		s.LogJSON = strings.EqualFold(text, "json")
		return s.LogJSON || strings.EqualFold(text, "text")
	})
	take("AUDIT_LOG_LEVEL", v.LogLevel, "debug, info, warn or error", func(text string) bool {
		return s.LogLevel.UnmarshalText([]byte(text)) == nil
	})
	s.LogLevel = min(s.LogLevel, slog.LevelError)
	return s, exit.BadInput(errors.Join(errs...))
}

// Revoke reports whether AUDIT_REVOKE asks for writes.
func (s Settings) Revoke() (bool, error) {
	switch strings.ToLower(s.revoke) {
	case "true", "1", "yes", "on":
		return true, nil
	case "false", "0", "no", "off":
		return false, nil
	}
	return false, exit.BadInputf("AUDIT_REVOKE is %.40q; it must be true or false", s.revoke)
}

// Threshold returns the severity that FailOn names, or 0 for none.
func (s Settings) Threshold() (least policy.Severity, err error) {
	if !strings.EqualFold(s.FailOn, "none") && least.UnmarshalText([]byte(s.FailOn)) != nil {
		err = exit.BadInputf("AUDIT_FAIL_ON is %.40q; it must be low, medium, high, critical or none", s.FailOn)
	}
	return least, err
}

// CheckPath refuses a path that starts with ~, unless something really has that
// name: the first release made such folders, and they hold people's history.
func CheckPath(setting, path string) error {
	if _, err := os.Lstat(path); err != nil && (path == "~" || strings.HasPrefix(path, "~/")) {
		return fmt.Errorf("%s starts with ~, which only a shell turns into the home folder; write the whole path, or use $HOME", setting)
	}
	return nil
}

// checkURL never quotes the URL, which may be a secret.
func checkURL(name, text string) error {
	if text == "" {
		return nil
	}
	u, err := url.Parse(text)
	if err != nil || u.Hostname() == "" || u.Scheme != "https" && u.Scheme != "http" {
		return fmt.Errorf("%s is not a URL; it must start with https://", name)
	}
	ip, _ := netip.ParseAddr(u.Hostname())
	if u.Scheme == "http" && !ip.IsLoopback() && !strings.EqualFold(u.Hostname(), "localhost") {
		return fmt.Errorf("%s would send a secret in the clear; use https (plain http is only for loopback)", name)
	}
	return nil
}
