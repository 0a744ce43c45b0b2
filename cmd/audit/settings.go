package main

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

	"github.com/pageaudit/pageaudit/policy"
)

// variables are read as text under their full names: envconfig would otherwise
// fall back to a name without the prefix, let an empty variable beat the
// default, and quote a value in its errors.
type variables struct {
	Policy       string `envconfig:"AUDIT_POLICY"`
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

// settings are the variables, checked and with their defaults.
type settings struct {
	policyPath, dataDir       string
	graphURL, graphVersion    string
	concurrency               int
	timeout                   time.Duration
	slackChannel, slackAPIURL string
	zone                      *time.Location
	metricsFile               string
	keepReports               time.Duration // 0 is for ever
	logJSON                   bool
	logLevel                  slog.Level
	// These are checked only by the commands that they are for.
	revoke, failOn, schedule, listen string
	secrets                          secrets
}

func loadSettings() (settings, error) {
	var v variables
	if err := envconfig.Process("", &v); err != nil {
		return settings{}, usageError(err)
	}
	return v.settings(os.Getenv)
}

var secretName = regexp.MustCompile(`^AUDIT_(META_(TOKEN|APP_SECRET)\w*|(SLACK_TOKEN|SLACK_WEBHOOK_URL|PING_URL)(_FILE)?)$`)

// warnOfStrangers names variables that look like settings and are none: a
// misspelt one would otherwise switch alerts off without a word.
func (a *app) warnOfStrangers(environ []string) {
	known := map[string]bool{}
	for field := range reflect.TypeFor[variables]().Fields() {
		known[field.Tag.Get("envconfig")] = true
	}
	for _, entry := range environ {
		name, value, _ := strings.Cut(entry, "=")
		if strings.HasPrefix(name, "AUDIT_") && value != "" && !known[name] && !secretName.MatchString(name) {
			a.tell(slog.LevelWarn, name+" is not a setting and has no effect; check its spelling")
		}
	}
}

var apiVersion = regexp.MustCompile(`^v\d+\.\d+$`)

// settings reports every bad value at once, and leaves its default in place.
func (v variables) settings(secrets secrets) (settings, error) {
	or := func(value, fallback string) string { return cmp.Or(strings.TrimSpace(value), fallback) }
	s := settings{
		policyPath: or(v.Policy, "policies.yaml"), dataDir: or(v.DataDir, "audit-data"),
		graphURL: or(v.GraphURL, "https://graph.facebook.com"), graphVersion: or(v.GraphVersion, "v26.0"),
		concurrency: 8, timeout: 30 * time.Minute, zone: time.UTC,
		slackChannel: or(v.SlackChannel, ""), slackAPIURL: or(v.SlackAPIURL, ""), metricsFile: or(v.MetricsFile, ""),
		revoke: or(v.Revoke, "false"), failOn: or(v.FailOn, "low"),
		schedule: or(v.Schedule, "0 3 * * *"), listen: or(v.Listen, "127.0.0.1:9464"),
		secrets: secrets,
	}
	errs := []error{checkURL("AUDIT_GRAPH_URL", s.graphURL)}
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
		s.concurrency = n
		return true
	})
	take("AUDIT_TIMEOUT", v.Timeout, "a time such as 90s, 30m or 2h", duration(&s.timeout))
	take("AUDIT_KEEP_REPORTS", v.KeepReports, "an age such as 90d or 52w, or unset to keep them for ever", duration(&s.keepReports))
	take("AUDIT_TIMEZONE", v.Timezone, "a zone such as Europe/Berlin or UTC", func(text string) bool {
		zone, err := time.LoadLocation(text)
		s.zone = cmp.Or(zone, s.zone)
		return err == nil
	})
	take("AUDIT_LOG_FORMAT", v.LogFormat, "text or json", func(text string) bool {
		s.logJSON = strings.EqualFold(text, "json")
		return s.logJSON || strings.EqualFold(text, "text")
	})
	take("AUDIT_LOG_LEVEL", v.LogLevel, "debug, info, warn or error", func(text string) bool {
		return s.logLevel.UnmarshalText([]byte(text)) == nil
	})
	s.logLevel = min(s.logLevel, slog.LevelError)
	return s, usageError(errors.Join(errs...))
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
