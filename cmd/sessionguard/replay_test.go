package main

import (
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

const sampleLog = "../../examples/simulated-logins.csv"

const sharing = `time,user_id,device_id
2026-03-02T09:00:00Z,shared,a
2026-03-02T09:05:00Z,shared,b
2026-03-02T09:10:00Z,shared,c
2026-03-02T09:00:00Z,patient,d
2026-03-02T09:30:00Z,patient,e
`

func TestReplayUnderEachAnswerToTheCap(t *testing.T) {
	piped(t, sharing, "replay - --json").Want(0, "rows", 5, "logins", 5, "users", 2, "stopped_at_cap", 2, "strikes", 2, "flagged", 3,
		"mails_by_kind.account_sharing", 1, "users_with.strikes", 1, "affected_users.0.user_id", "shared")
	piped(t, sharing, `replay - --json --policy {"on_limit":"deny"} --policy {"on_limit":"evict_oldest"}`).Want(0,
		"stopped_at_cap", 2, "strikes", 0, "mails", 0, "compared.stopped_at_cap", 0, "compared.evictions", 2, "compared.strikes", 2)

	file := filepath.Join(t.TempDir(), "roomy.json")
	if err := os.WriteFile(file, []byte("\ufeff"+`{"max_sessions": 3, "anomaly_window_minutes": 31}`), 0o600); err != nil {
		t.Fatal(err)
	}
	piped(t, sharing, "replay - --json --compare", file).Want(0, "strikes", 2, "compared.strikes", 3, "compared.stopped_at_cap", 0)
	wantText(t, piped(t, sharing, "replay - --compare", file).Want(0), "max_sessions=3", "+1", "no heartbeats", "Add --geoip")
}

func TestALogoutFreesTheSlotAndIsActivity(t *testing.T) {
	const log = "time,user,device,event\n2026-03-02 09:00,u,a,login\n2026-03-02 09:20,u,a,logout\n2026-03-02 09:25,u,a,password_change\n"
	piped(t, log+"2026-03-02 09:25,u,b,login\n", "replay - --json").Want(0, "stopped_at_cap", 0, "ignored", 1)
	piped(t, log+"2026-03-02 09:45,u,b,login\n", "replay - --json").Want(0, "strikes", 1)
}

func TestAnyOrderOfRowsGivesOneResult(t *testing.T) {
	text, err := os.ReadFile(sampleLog)
	if err != nil {
		t.Fatal(err)
	}
	// Times are cut to the hour, so that many tie.
	rows := strings.SplitAfter(regexp.MustCompile(`:\d\d:\d\dZ`).ReplaceAllString(string(text), ":00:00Z"), "\n")
	want := piped(t, strings.Join(rows, ""), "replay - --json").Want(0)
	if want.Get("strikes").Int() == 0 {
		t.Fatal("the sample has no strikes")
	}
	for seed := range uint64(3) {
		rand.New(rand.NewPCG(seed, 0)).Shuffle(len(rows)-1, func(i, j int) { rows[i+1], rows[j+1] = rows[j+1], rows[i+1] })
		if got := piped(t, strings.Join(rows, ""), "replay - --json"); got.Body != want.Body {
			t.Errorf("shuffle %d changed the result", seed)
		}
	}
}

func TestReplayNamesWhatIsWrong(t *testing.T) {
	for line, cause := range map[string]string{
		"replay missing.csv":                           "missing.csv",
		`replay - --policy {"max_sessions":0}`:         "max_sessions",
		`replay - --policy {"max_session":2}`:          "no such setting",
		`replay - --policy {max_sessions}`:             "line 1",
		"replay - --map who=user_id":                   "FIELD is one of",
		"replay - --map user_id=who":                   "no such column",
		"replay - --time-zone Mars/Olympus":            "--time-zone",
		"replay - --encoding morse":                    "--encoding",
		"replay " + sampleLog + " --html " + sampleLog: "would overwrite",
	} {
		wantText(t, piped(t, sharing, line).Want(1), cause)
	}
	wantText(t, piped(t, sharing+"soon,u,d\n", "replay - --json").Want(1), `standard input: line 7: time "soon"`)
	piped(t, sharing+"soon,u,d\n", "replay - --json --skip-bad-rows").Want(0, "rows", 6, "skipped", 1)
	piped(t, "time,user\n2/3/2026 9:00,u\n", "replay - --json --date-order dmy --time-zone +05:30").Want(0, "from", "2026-03-02T03:30:00Z")
	wantText(t, piped(t, "time,user\n", "replay - --json --html", filepath.Join(t.TempDir(), "empty.html")).Want(1), "found no login")
}

func TestTheReportReplacesNoGeoFile(t *testing.T) {
	file := inSpain.File(t)
	wantText(t, piped(t, sharing, "replay - --geoip", file, "--html", file).Want(1), "would overwrite")
}

func TestJSONFromALogCannotDriveTheTerminal(t *testing.T) {
	const user = "a\u009b2J\u202e"
	a := piped(t, strings.ReplaceAll(sharing, "shared", user), "replay - --json").Want(0, "affected_users.0.user_id", user)
	if strings.ContainsAny(a.Body, "\u009b\u202e") {
		t.Errorf("a control character is printed: %q", a.Body)
	}
}

func TestTheSampleLogShowsSharingAndTakeover(t *testing.T) {
	wantText(t, piped(t, "", "replay", sampleLog).Want(0), "accounts look shared", "Used from two homes", "Impossible travel")
}
