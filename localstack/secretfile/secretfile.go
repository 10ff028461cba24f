// Package secretfile stands in for Secrets Manager in local runs: each secret is
// a file in the data directory, apart from the tables.
package secretfile

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"sessionguard/shared/keys"
)

// Path returns where a secret is kept.
func Path(dir, name string) string { return filepath.Join(dir, name+".secret") }

// Read returns a secret, generating it the first time.
func Read(dir, name string) (string, error) {
	path := Path(dir, name)
	text, err := os.ReadFile(path)
	if !errors.Is(err, fs.ErrNotExist) {
		return strings.TrimSpace(string(text)), err
	}
	// Renaming means that a crash cannot leave half a secret.
	secret := keys.Random(52)
	if err := os.WriteFile(path+".new", []byte(secret+"\n"), 0o600); err != nil {
		return "", err
	}
	return secret, os.Rename(path+".new", path)
}
