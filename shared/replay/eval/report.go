package eval

import (
	"fmt"
	"slices"
	"strings"
	"text/tabwriter"

	"sessionguard/shared/replay/simulate"
)

// labels are the groups of logins that are reported, in order.
var labels = []simulate.Label{simulate.Honest, simulate.Naive, simulate.VPN, simulate.Targeted, simulate.StolenID, simulate.Stuffing, simulate.Sharer}

// Rates is the share of each group's logins that one rule flags.
type Rates struct {
	Rule string `json:"rule"`
	// Above is the score that a login must exceed.
	Above   float64                    `json:"above"`
	Flagged map[simulate.Label]float64 `json:"flagged"`
}

// Report is one run's figures. A user's first login is in none of the rates:
// there is nothing yet to compare it with.
type Report struct {
	Seed   uint64                 `json:"seed"`
	Users  int                    `json:"users"`
	Days   int                    `json:"days"`
	Logins map[simulate.Label]int `json:"logins"`
	// Product and Freeman each flag as near 1% of honest logins as they can without going over.
	Product Rates `json:"product"`
	Freeman Rates `json:"freeman"`
	Strike  Rates `json:"strike"`
	// WithModel does so too, with a model that was trained on another seed. It is nil without one.
	WithModel *Rates `json:"with_model,omitempty"`
	// Lines are the product's rates at the policy's own score thresholds.
	Lines []Rates `json:"lines"`
	// ByHistory has the rates at the alert line, by how many logins the user had before.
	ByHistory []Rates `json:"by_history"`
	// MailsPer90Days is the mean of alert mails to a user whom nobody attacked and who shared with nobody.
	MailsPer90Days float64 `json:"mails_per_honest_user_per_90_days"`
}

// attackers are the kinds of attacker, with the share of each that the rules aim to catch within the budget.
var attackers = []struct {
	label simulate.Label
	aim   float64
}{{simulate.Naive, 0.98}, {simulate.VPN, 0.88}, {simulate.Targeted, 0.35}, {simulate.StolenID, 0.1}, {simulate.Stuffing, 0.85}}

// modelAim is for [Rates.meanCaught] with a trained model.
const modelAim = 0.75

func (r Rates) meanCaught() (mean float64) {
	for _, a := range attackers {
		mean += r.Flagged[a.label] / float64(len(attackers))
	}
	return mean
}

// misses lists the aims that a run falls short of.
func (r Report) misses() (misses []string) {
	for _, a := range attackers {
		attacker, caught := a.label, r.Product.Flagged[a.label]
		if caught < a.aim {
			misses = append(misses, fmt.Sprintf("under %.0f%% of %s attackers caught", 100*a.aim, attacker))
		}
		for _, baseline := range []Rates{r.Freeman, r.Strike} {
			if caught < baseline.Flagged[attacker] {
				misses = append(misses, fmt.Sprintf("worse than the %s on %s attackers", baseline.Rule, attacker))
			}
		}
	}
	for i, most := range []float64{1, 0.0025, 0.0005}[:len(r.Lines)] {
		if line := r.Lines[i]; line.Flagged[simulate.Honest] > most {
			misses = append(misses, fmt.Sprintf("over %.2f%% of honest logins at the %s", 100*most, line.Rule))
		}
	}
	if r.WithModel != nil && r.WithModel.meanCaught() < modelAim {
		misses = append(misses, fmt.Sprintf("a mean under %.0f%% with a model", 100*modelAim))
	}
	if r.MailsPer90Days > 1 {
		misses = append(misses, "more than one mail per honest user in 90 days")
	}
	return misses
}

// String returns the report as a table.
func (r Report) String() string {
	var text strings.Builder
	fmt.Fprintf(&text, "Simulated: seed %d, %d users, %d days. Share of logins flagged:\n", r.Seed, r.Users, r.Days)
	columns := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	row := func(head string, cell func(simulate.Label) string) {
		fmt.Fprint(columns, head)
		for _, label := range labels {
			fmt.Fprintf(columns, "\t%9s", cell(label))
		}
		fmt.Fprintln(columns)
	}
	row("", func(l simulate.Label) string { return string(l) })
	row("logins", func(l simulate.Label) string { return fmt.Sprint(r.Logins[l]) })
	ours := []Rates{r.Product}
	if r.WithModel != nil {
		ours = append(ours, *r.WithModel)
	}
	for _, rates := range slices.Concat(ours, []Rates{r.Freeman, r.Strike}, r.Lines, r.ByHistory) {
		head := rates.Rule
		if head != r.Freeman.Rule && head != r.Strike.Rule {
			head += fmt.Sprintf(" (from %.0f)", rates.Above+1)
		}
		row(head, func(l simulate.Label) string { return fmt.Sprintf("%.2f%%", 100*rates.Flagged[l]) })
	}
	_ = columns.Flush() // a Builder takes everything
	if r.WithModel != nil {
		fmt.Fprintf(&text, "Mean over the kinds of attacker: %.1f%% by the rules, and %.1f%% with the model\n", 100*r.Product.meanCaught(), 100*r.WithModel.meanCaught())
	}
	fmt.Fprintf(&text, "Alert mails per honest user per 90 days: %.2f\n", r.MailsPer90Days)
	if misses := r.misses(); len(misses) > 0 {
		return text.String() + "Aims missed: " + strings.Join(misses, "; ") + ".\n"
	}
	return text.String() + "All aims met.\n"
}
