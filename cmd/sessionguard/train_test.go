package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"sessionguard/localstack/testkit/localtest"
)

// labelledLog has frauds that the rules hardly notice: they come on the user's own device, from another address.
func labelledLog(logins int) string {
	var log strings.Builder
	log.WriteString("time,user_id,device_id,ip_address,fraud\n")
	for i := range logins {
		user, fraud, address := i%20, i > 40 && i%19 == 0, "192.0.2.1"
		if fraud {
			address = fmt.Sprintf("10.0.%d.%d", i/250, i%250)
		}
		fmt.Fprintf(&log, "%s,=u%d,d%d,%s,%t\n", time.Unix(1.77e9+int64(i)*600, 0).UTC().Format(time.RFC3339), user, user, address, fraud)
	}
	return log.String()
}

func TestTrainReplayUploadAndSwitch(t *testing.T) {
	dir := t.TempDir()
	file, scores, log := filepath.Join(dir, "model.json"), filepath.Join(dir, "scores.csv"), labelledLog(2000)
	wantText(t, piped(t, labelledLog(300), "train - --out", file).Want(1), "too few labels")
	wantText(t, piped(t, sharing, "train - --out", file).Want(1), `column "fraud"`)
	wantText(t, piped(t, log, "train - --out", file).Want(0), "Rules and model", "100.0%")

	rows := func(more ...string) []string {
		piped(t, log, "replay - --scores", append([]string{scores}, more...)...).Want(0)
		text, err := os.ReadFile(scores)
		if err != nil {
			t.Fatal(err)
		}
		return strings.Split(strings.TrimSpace(string(text)), "\n")
	}
	plain, modelled := rows(), rows("--model", file)
	const aFraud = 1 + 19*100
	if len(plain) != 2001 || !strings.Contains(plain[1], ",'=u0,") || strings.Contains(plain[aFraud], "model_") || !strings.Contains(modelled[aFraud], "model_") {
		t.Errorf("%d rows:\n%s\n%s\n%s", len(plain), plain[1], plain[aFraud], modelled[aFraud])
	}
	wantText(t, piped(t, log, "replay - --model", scores).Want(1), "model "+scores)
	wantText(t, piped(t, log, "replay - --model", file, "--scores", file).Want(1), "overwrite an input")

	tn, cli := adminOfNewTenant(t)
	cli("model upload --json", file).Want(0, "mode", "shadow")
	tn.Open("u", "d")
	tn.Open("u", "d")
	tn.Drain()
	cli("model compare --json").Want(0, "logins", 1)
	wantText(t, cli("model switch on").Want(0), "mode on")
	wantText(t, cli("train --out", file).Want(1), "0 logins are fraud and 1 honest")
}

func TestTrainingOnADeploymentsVerdicts(t *testing.T) {
	if testing.Short() {
		t.Skip("it logs in 1,600 times")
	}
	tn, cli := adminOfNewTenant(t)
	const users, logins = 40, 1600
	for i := range logins {
		user, fraud, address := fmt.Sprint("u", i%users), i > users && i%19 == 0, "192.0.2.1"
		if fraud {
			address = fmt.Sprintf("198.18.%d.%d", i/250, i%250)
		}
		id := tn.Login(user, "d-"+user, localtest.J{"ip_address": address}).Want(201).Text("session_id")
		if i%users == 0 {
			tn.Advance(time.Hour)
		}
		if fraud {
			tn.Call("POST /v1/admin/sessions/"+id+"/verdict", localtest.J{"verdict": "fraud"}).Want(200)
		}
	}
	tn.Drain()
	file := filepath.Join(t.TempDir(), "model.json")
	cli("train --json --out", file).Want(0, "trained_on.fraud", 61, "tested_on.fraud", 21, "with_model.fraud", 21)
	cli("model upload --json", file).Want(0, "mode", "shadow")
}
