package client

import (
	"context"
	"net/http"
)

// PINAttempt is one try at a staff member's PIN.
type PINAttempt struct {
	StaffID string `json:"staff_id"`
	PIN     string `json:"pin"`
	// IPAddress is the terminal's, for the rate limit.
	IPAddress string `json:"ip_address,omitempty"`
}

// Staff is the owner of a PIN.
type Staff struct {
	StaffID string `json:"staff_id"`
	Name    string `json:"name"`
	Email   string `json:"email"`
	Role    string `json:"role"`
}

// ValidatePIN returns the staff member if the PIN is theirs. A refusal is an
// [*Error] with the code wrong_pin, pin_locked, rate_limited or not_found.
func (c *Client) ValidatePIN(ctx context.Context, attempt PINAttempt) (staff Staff, err error) {
	err = c.Do(ctx, http.MethodPost, "/v1/staff/validate-pin", attempt, &staff)
	return staff, err
}
