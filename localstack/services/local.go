package services

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"sessionguard/shared/mail"
	"sessionguard/shared/manifest"
	"sessionguard/shared/queue"
	"sessionguard/shared/table"
	"sessionguard/shared/table/bolt"
)

// Options adjusts [Local].
type Options struct {
	// NoSync skips fsync, for tests and replays.
	NoSync bool
}

// Local returns services that live in one file in dir, which it creates.
func Local(dir string, opts Options) (Services, error) {
	db, err := openFile(dir, "sessionguard.db", opts)
	if err != nil {
		return nil, err
	}
	l := &local{}
	l.runner = newRunner(db, l)
	return l, nil
}

func openFile(dir, name string, opts Options) (*bolt.DB, error) {
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return nil, fmt.Errorf("creating the data directory: %w", err)
	}
	return bolt.Open(filepath.Join(dir, name), bolt.Options{NoSync: opts.NoSync})
}

type local struct{ *runner }

func (l *local) Store() table.Store { return l.db }

func (l *local) Mail() mail.Sender { return recorder{db: l.db} }

func (l *local) Queue(q *manifest.Queue) queue.Sender {
	return guardedQueue{l.runner, q, localQueue{l.runner, l.db.Queue(q.Name)}}
}

func (l *local) relays(Triggers) []func(context.Context) error { return nil }

func (l *local) bury(ctx context.Context, q *manifest.Queue, body string) error {
	return l.db.Queue(deadLetters(q)).Push(ctx, bolt.Message{Body: body})
}

func deadLetters(q *manifest.Queue) string { return q.Name + "-dead" }

type localQueue struct {
	runner *runner
	queue  bolt.Queue
}

func (q localQueue) Send(ctx context.Context, messages ...queue.Message) error {
	if err := queue.Validate(messages); err != nil {
		return err
	}
	stored := make([]bolt.Message, len(messages))
	for i, m := range messages {
		stored[i].Body = m.Body
		if m.Hold() > 0 {
			stored[i].Due = q.runner.now().Add(m.Hold()).UnixMilli()
		}
	}
	return q.queue.Push(ctx, stored...)
}

// sentMail names a queue that nothing consumes.
const sentMail = "mail/sent"

// sentMessage keeps the tags, which a mail.Message leaves out of its JSON.
type sentMessage struct {
	Message mail.Message      `json:"message"`
	Tags    map[string]string `json:"tags,omitempty"`
}

// A recorder keeps each mail that its provider, if it has one, accepted.
type recorder struct {
	db       *bolt.DB
	provider mail.Sender
}

func (r recorder) Send(ctx context.Context, m mail.Message) error {
	if _, err := mail.Address(m.To); err != nil {
		return err
	}
	if r.provider != nil {
		if err := r.provider.Send(ctx, m); err != nil {
			return err
		}
	}
	return r.db.Queue(sentMail).Push(ctx, bolt.Message{Body: table.JSON(sentMessage{m, m.Tags}).Text()})
}

// Sent implements [Services].
func (r *runner) Sent(_ context.Context, to string) ([]mail.Message, error) {
	stored, err := r.db.Queue(sentMail).Read(0)
	if err != nil {
		return nil, err
	}
	messages := []mail.Message{}
	for _, entry := range stored {
		var sent sentMessage
		if err := json.Unmarshal([]byte(entry.Body), &sent); err != nil {
			return nil, fmt.Errorf("reading sent mail %d: %w", entry.ID, err)
		}
		if to == "" || strings.EqualFold(to, sent.Message.To) {
			sent.Message.Tags = sent.Tags
			messages = append(messages, sent.Message)
		}
	}
	return messages, nil
}
