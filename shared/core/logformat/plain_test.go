package logformat

import (
	"reflect"
	"testing"
)

func TestEventNames(t *testing.T) {
	for want, names := range map[Kind][]string{
		Login:   {"login", "Sign in", "user.logged_in", "LoginSuccess", "auth.login.success", "authentication", "success", "ConsoleLogin"},
		Failure: {"login_failed", "failed login", "LOGIN_ERROR", "authentication_failure", "failure", "unsuccessful login"},
		Logout:  {"logout", "Signed out", "user.session.end", "auth.logout"},
		0:       {"password_change", "login_page_view", "CLIENT_LOGIN", "LOGOUT_ERROR", "web", "user", "password", "error"},
	} {
		for _, name := range names {
			if got := plainEvent(name); got != want {
				t.Errorf("%q is kind %d, want %d", name, got, want)
			}
		}
	}
}

func TestTheWordsFileFillsEveryPart(t *testing.T) {
	for _, group := range []reflect.Value{reflect.ValueOf(words), reflect.ValueOf(words.Names), reflect.ValueOf(words.Values), reflect.ValueOf(words.Events)} {
		for i := range group.NumField() {
			if group.Field(i).IsZero() {
				t.Errorf("%s is empty", group.Type().Field(i).Name)
			}
		}
	}
	for name := range words.Columns {
		if _, known := fieldNamed(name); !known {
			t.Errorf("%s is no field", name)
		}
	}
	if len(fieldNames) != int(fieldCount) {
		t.Errorf("%d names for %d fields", len(fieldNames), fieldCount)
	}
}
