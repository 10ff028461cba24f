package main

import (
	"context"
	"errors"
	"fmt"
	"os"

	"sessionguard/shared/core/policy"
	"sessionguard/shared/replay/eval"
	"sessionguard/shared/replay/simulate"
)

func init() {
	subcommands = append(subcommands, subcommand{"eval", groupLocal, "Measure detection on a simulated population.", &evalCommand{}})
}

// trainingSeed is the population that the model learns from. It is not one to measure on.
const trainingSeed = 0

type evalCommand struct {
	Seeds  []uint64 `default:"101,102,103" help:"One run for each. The default points were tuned on seeds under 100."`
	Users  int      `default:"5000" help:"Simulated users."`
	Days   int      `default:"90" help:"Simulated days."`
	Policy string   `placeholder:"FILE" help:"Settings to try, as for PATCH /v1/admin/policy."`
	JSON   bool     `help:"Print one JSON object for each run."`
}

func (c *evalCommand) Validate() error {
	if c.Users < 1 || c.Days < 1 {
		return errors.New("--users and --days must be at least 1")
	}
	return nil
}

func (c *evalCommand) Run(ctx context.Context) error {
	p, err := c.policy()
	if err != nil {
		return err
	}
	trained, err := eval.Train(ctx, p, simulate.Config{Seed: trainingSeed, Users: c.Users, Days: c.Days, Organised: true})
	if ctx.Err() != nil {
		return errInterrupted
	} else if err != nil {
		fmt.Fprintln(os.Stderr, "No model is measured:", err)
	}
	for _, seed := range c.Seeds {
		report, err := eval.Run(ctx, p, simulate.Config{Seed: seed, Users: c.Users, Days: c.Days, Organised: true}, trained)
		if err != nil {
			return err
		}
		// More accounts are shared here than by default, so that there are enough to count.
		byAccount, err := eval.Sharing(ctx, p, simulate.Config{Seed: seed, Users: c.Users, Days: c.Days, Sharers: 0.1})
		if err != nil {
			return err
		}
		if !c.JSON {
			fmt.Printf("%v\n%v\n", report, byAccount)
		} else if err := printJSONLine(struct {
			eval.Report
			Sharing eval.SharingReport `json:"sharing"`
		}{report, byAccount}); err != nil {
			return err
		}
	}
	return nil
}

func (c *evalCommand) policy() (policy.Policy, error) {
	p := policy.Default()
	if c.Policy == "" {
		return p, nil
	}
	patch, err := readPatch(c.Policy)
	if err != nil {
		return p, err
	}
	if p, _, err = p.Apply(patch); err != nil {
		return p, fmt.Errorf("policy %s: %w", c.Policy, err)
	}
	return p, nil
}
