package main

import (
	"archive/zip"
	"bytes"
	"errors"
	"flag"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
	"github.com/xuri/excelize/v2"

	"github.com/pageaudit/pageaudit/internal/sandbox"
)

var update = flag.Bool("update", false, "rewrite the expected output in the scripts")

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"audit": main})
}

// smallPolicy passes smallCompany.
const smallPolicy = `businesses: [{id: "1", name: Acme}]
pages: [{id: "11", tags: [emea]}, {id: "12"}]
allow:
  - {who: ["90", "21"], tasks: MANAGE}
  - {who: "23", tasks: ANALYZE}
`

// smallCompany is made up. Mal (24) is in the business but on no Page.
func smallCompany() sandbox.Company {
	page := func(id sandbox.ID, name string) sandbox.Page {
		return sandbox.Page{ID: id, Name: name, Assigned: []sandbox.Assignment{
			{User: "90", Tasks: []sandbox.Task{"MANAGE"}}, {User: "21", Tasks: []sandbox.Task{"MANAGE"}}, {User: "23", Tasks: []sandbox.Task{"ANALYZE"}},
		}}
	}
	return sandbox.Company{Businesses: []sandbox.Business{{
		ID: "1", Name: "Acme", Self: "90", AppSecret: "made-up-app-secret",
		Users: []sandbox.User{
			{ID: "90", Name: "Auditor", System: true}, {ID: "21", Name: "Ada", Email: "ada@example.com", TwoFactor: sandbox.TwoFactorOn},
			{ID: "23", Name: "Cy", Email: "cy@example.com"}, {ID: "24", Name: "Mal", Email: "mal@example.com"},
		},
		Pages: []sandbox.Page{page("11", "Acme UK"), page("12", "Acme US")},
	}}}
}

// noRaceSleep spares each process the second that the race detector waits at exit.
const noRaceSleep = "GORACE=atexit_sleep_ms=0"

type boxKey struct{}

// Each script starts with smallCompany on a sandbox, smallPolicy in
// policies.yaml, and the variables that point at them.
func TestScripts(t *testing.T) {
	t.Parallel()
	testscript.Run(t, testscript.Params{
		Dir: "testdata/script", UpdateScripts: *update, RequireExplicitExec: true,
		Setup: func(env *testscript.Env) error {
			box, err := sandbox.Start(smallCompany(), sandbox.Options{})
			if err != nil {
				return err
			}
			env.Defer(box.Close)
			env.Values[boxKey{}] = box
			for name, value := range box.Env() {
				env.Setenv(name, value)
			}
			env.Vars = append(env.Vars, noRaceSleep, "SLACK_API="+box.SlackAPIURL(), "SLACK_TOKEN="+sandbox.SlackToken)
			return os.WriteFile(filepath.Join(env.WorkDir, "policies.yaml"), []byte(smallPolicy), 0o600)
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"exits": exits, "meta": meta, "portfolio": portfolio, "slack": slack, "append": appendLine, "capture": capture,
			"sheet": sheet, "decide": decide, "nosecrets": noSecrets, "steady": steady, "swap": swap, "directory": directory,
		},
	})
}

func boxOf(ts *testscript.TestScript) *sandbox.Server { return ts.Value(boxKey{}).(*sandbox.Server) }

func number(ts *testscript.TestScript, text string) int {
	n, err := strconv.Atoi(text)
	ts.Check(err)
	return n
}

// exits CODE COMMAND... runs a command and checks its exit code.
func exits(ts *testscript.TestScript, _ bool, args []string) {
	got := 0
	if exit, ok := errors.AsType[*exec.ExitError](ts.Exec(args[1], args[2:]...)); ok {
		got = exit.ExitCode()
	}
	if want := number(ts, args[0]); got != want {
		ts.Fatalf("exit code %d, want %d", got, want)
	}
}

// meta changes the sandbox's Graph API, or prints what it has seen.
func meta(ts *testscript.TestScript, _ bool, args []string) {
	box := boxOf(ts)
	switch verb, args := args[0], args[1:]; verb {
	case "grant": // PAGE USER TASK...
		var tasks []sandbox.Task
		for _, t := range args[2:] {
			tasks = append(tasks, sandbox.Task(t))
		}
		box.SetTasks("1", sandbox.ID(args[0]), sandbox.ID(args[1]), tasks)
	case "page": // ID NAME
		box.AddPage("1", sandbox.Page{ID: sandbox.ID(args[0]), Name: args[1], Assigned: []sandbox.Assignment{{User: "90", Tasks: []sandbox.Task{"MANAGE"}}}})
	case "name": // USER QUOTED-NAME
		name, err := strconv.Unquote(args[1])
		ts.Check(err)
		box.SetUser("1", sandbox.User{ID: sandbox.ID(args[0]), Name: name})
	case "address": // USER NAME ADDRESS
		box.SetUser("1", sandbox.User{ID: sandbox.ID(args[0]), Name: args[1], Email: args[2]})
	case "fail": // OBJECT CODE, where * is any object
		box.Inject(sandbox.Fault{Object: sandbox.ID(strings.Trim(args[0], "*")), Code: number(ts, args[1])})
	case "echo":
		box.Inject(sandbox.Fault{Object: "11", Kind: sandbox.Echo})
		box.InjectSlack(sandbox.SlackFault{Kind: sandbox.SlackEcho})
	case "heal":
		box.ClearFaults()
	case "lacks": // PERMISSION
		box.Configure(func(o *sandbox.Options) { o.MissingScopes = []sandbox.Scope{sandbox.Scope(args[0])} })
	case "requests", "writes": // COUNT
		got := map[string]int{"requests": box.Stats().Requests, "writes": box.Stats().WriteCalls}[verb]
		if got != number(ts, args[0]) {
			ts.Fatalf("%d %s, want %s", got, verb, args[0])
		}
	case "reset":
		box.ResetStats()
	default:
		ts.Fatalf("unknown verb %s", verb)
	}
}

// slack COUNT checks how many messages have arrived, and prints the last.
// slack down makes them fail until meta heal, and slack uploads lists the files.
func slack(ts *testscript.TestScript, _ bool, args []string) {
	box := boxOf(ts)
	switch messages := box.Messages(); {
	case args[0] == "down":
		box.InjectSlack(sandbox.SlackFault{Status: 403})
	case args[0] == "uploads":
		for _, u := range box.Uploads() {
			_, _ = io.WriteString(ts.Stdout(), u.Name+"\n")
		}
	case len(messages) != number(ts, args[0]):
		ts.Fatalf("%d messages, want %s: %v", len(messages), args[0], messages)
	case len(messages) > 0 && messages[len(messages)-1].Pings:
		ts.Fatalf("the message pings somebody")
	case len(messages) > 0:
		_, _ = io.WriteString(ts.Stdout(), messages[len(messages)-1].Text+"\n")
	}
}

// append FILE LINE
func appendLine(ts *testscript.TestScript, _ bool, args []string) {
	ts.Check(os.WriteFile(ts.MkAbs(args[0]), []byte(ts.ReadFile(args[0])+args[1]+"\n"), 0o600))
}

// swap FILE OLD NEW replaces bytes.
func swap(ts *testscript.TestScript, _ bool, args []string) {
	text := ts.ReadFile(args[0])
	if !strings.Contains(text, args[1]) {
		ts.Fatalf("%s lacks %q", args[0], args[1])
	}
	ts.Check(os.WriteFile(ts.MkAbs(args[0]), []byte(strings.ReplaceAll(text, args[1], args[2])), 0o600))
}

// capture VARIABLE PATTERN sets the variable to the pattern's group in stdout.
func capture(ts *testscript.TestScript, _ bool, args []string) {
	match := regexp.MustCompile(args[1]).FindStringSubmatch(ts.ReadFile("stdout"))
	if match == nil {
		ts.Fatalf("stdout lacks %s", args[1])
	}
	ts.Setenv(args[0], match[1])
}

var unsteady = regexp.MustCompile(`\d{4}-\d\d-\d\d(T[\d:.]+Z)?|[0-9a-f]{64}|\b[A-Z2-7]{26}\b|127\.0\.0\.1:\d+`)

var mark = regexp.MustCompile(`("mark": "|--mark )[A-Z2-7]{8}`)

// steady prints the last stdout without what differs from run to run.
func steady(ts *testscript.TestScript, _ bool, _ []string) {
	_, _ = io.WriteString(ts.Stdout(), unsteady.ReplaceAllString(mark.ReplaceAllString(ts.ReadFile("stdout"), "$1…"), "…"))
}

func openWorkbook(ts *testscript.TestScript, path, name string) (*excelize.File, [][]string) {
	f, err := excelize.OpenFile(ts.MkAbs(path))
	ts.Check(err)
	ts.Defer(func() { _ = f.Close() })
	rows, err := f.GetRows(name)
	ts.Check(err)
	return f, rows
}

// sheet FILE NAME prints a sheet's rows.
func sheet(ts *testscript.TestScript, _ bool, args []string) {
	_, rows := openWorkbook(ts, args[0], args[1])
	for _, row := range rows {
		_, _ = io.WriteString(ts.Stdout(), strings.Join(row, "|")+"\n")
	}
}

// decide FROM TO PAGE/HOLDER=DECISION... fills in a workbook as a reviewer would.
func decide(ts *testscript.TestScript, _ bool, args []string) {
	f, rows := openWorkbook(ts, args[0], "Access")
	column := map[string]int{}
	for i, name := range rows[0] {
		column[name] = i
	}
	for _, arg := range args[2:] {
		who, decision, _ := strings.Cut(arg, "=")
		for i, row := range rows {
			if row[column["Page ID"]]+"/"+row[column["Holder ID"]] == who {
				cell, err := excelize.CoordinatesToCellName(column["Decision"]+1, i+1)
				ts.Check(errors.Join(err, f.SetCellStr("Access", cell, decision)))
			}
		}
	}
	ts.Check(f.SaveAs(ts.MkAbs(args[1])))
}

// nosecrets searches the last output, Slack and every file, unzipped too.
func noSecrets(ts *testscript.TestScript, _ bool, _ []string) {
	all := bytes.NewBufferString(ts.ReadFile("stdout") + ts.ReadFile("stderr"))
	for _, m := range boxOf(ts).Messages() {
		all.WriteString(m.Raw)
	}
	ts.Check(filepath.WalkDir(ts.MkAbs("."), func(path string, d fs.DirEntry, err error) error {
		if err != nil || d.IsDir() {
			return err
		}
		text := ts.ReadFile(path)
		all.WriteString(text)
		if z, notZip := zip.NewReader(strings.NewReader(text), int64(len(text))); notZip == nil {
			for _, part := range z.File {
				content, err := fs.ReadFile(z, part.Name)
				ts.Check(err)
				all.Write(content)
			}
		}
		return nil
	}))
	for _, secret := range boxOf(ts).Secrets() {
		if bytes.Contains(all.Bytes(), []byte(secret)) {
			ts.Fatalf("found the secret %s", secret)
		}
	}
}
