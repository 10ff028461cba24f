package policy

import (
	"time"

	"sessionguard/shared/platform/fault"
)

// Sharing says when an account counts as shared, and who is told.
type Sharing struct {
	SharingScore      int  `json:"sharing_score" minimum:"0" maximum:"100" doc:"The sharing score, 30 or more, from which an account is shared. 0 is off."`
	SharingWindowDays int  `json:"sharing_window_days" minimum:"21" maximum:"60" doc:"How many days an account is judged on."`
	SharingMail       bool `json:"sharing_mail" doc:"Mail the user of an account that is found to be shared."`
	SharingInLogin    bool `json:"sharing_in_login" doc:"The login's answer says whether the account is shared, at the cost of one more read."`
}

func defaultSharing() Sharing { return Sharing{SharingScore: 30, SharingWindowDays: 60} }

func (s Sharing) check() error {
	if s.SharingScore != 0 && s.SharingScore < 30 {
		return fault.Invalid("sharing_score", "must be from 30 to 100, or 0 for off")
	}
	return nil
}

// SharingWindow is the span that an account is judged on.
func (s Sharing) SharingWindow() time.Duration { return days(s.SharingWindowDays) }
