// Command notes is a small app behind sessionguard, using the Go client and the
// browser module. Its sign-in form stands in for an identity provider and
// believes any name, so do not deploy it.
package main

import (
	"embed"
	"encoding/json"
	"flag"
	"io"
	"io/fs"
	"log"
	"net/http"
	"os"
	"sync"
	"time"

	"sessionguard/client"
)

//go:embed static
var static embed.FS

func main() {
	addr := flag.String("addr", "127.0.0.1:3000", "where to listen")
	flag.Parse()
	guard := client.New(os.Getenv("SESSIONGUARD_URL"), os.Getenv("SESSIONGUARD_API_KEY"))
	if guard.URL == "" || guard.APIKey == "" {
		log.Fatal("set SESSIONGUARD_URL and SESSIONGUARD_API_KEY to what sessionguard dev printed")
	}
	log.Printf("let the page send heartbeats: sessionguard policy set allowed_origins=http://%s", *addr)
	log.Printf("then open http://%s in two different browsers", *addr)
	log.Fatal((&http.Server{Addr: *addr, Handler: newApp(guard), ReadHeaderTimeout: 10 * time.Second}).ListenAndServe())
}

type app struct {
	guard *client.Client
	mu    sync.Mutex
	notes map[string]string
}

func newApp(guard *client.Client) http.Handler {
	a, protect := &app{guard: guard, notes: map[string]string{}}, client.Middleware{Client: guard}.Wrap
	pages, _ := fs.Sub(static, "static") // the name is valid
	mux := http.NewServeMux()
	mux.Handle("GET /", http.FileServerFS(pages))
	mux.Handle("GET /client/", http.StripPrefix("/client", http.FileServerFS(client.Browser)))
	mux.HandleFunc("GET /config", func(w http.ResponseWriter, _ *http.Request) { reply(w, map[string]string{"url": guard.URL}) })
	mux.HandleFunc("POST /login", a.login)
	mux.Handle("GET /note", protect(http.HandlerFunc(a.note)))
	mux.Handle("PUT /note", protect(http.HandlerFunc(a.note)))
	return http.MaxBytesHandler(mux, 16<<10)
}

func (a *app) login(w http.ResponseWriter, r *http.Request) {
	var login client.Login
	if err := json.NewDecoder(r.Body).Decode(&login); err != nil {
		http.Error(w, "The body is not JSON.", http.StatusBadRequest)
		return
	}
	// A real app takes the user from its identity provider here.
	login.User = client.User{UserID: r.URL.Query().Get("user"), IPAddress: client.PeerAddress(r), UserAgent: r.UserAgent()}
	grant, err := a.guard.Login(r.Context(), login)
	if err != nil {
		client.WriteError(w, err)
		return
	}
	reply(w, grant)
}

func (a *app) note(w http.ResponseWriter, r *http.Request) {
	session, _ := client.SessionFrom(r.Context())
	text, err := io.ReadAll(r.Body)
	if err != nil {
		http.Error(w, "The note is too long.", http.StatusRequestEntityTooLarge)
		return
	}
	a.mu.Lock()
	defer a.mu.Unlock()
	if r.Method == http.MethodPut {
		a.notes[session.UserID] = string(text)
	}
	reply(w, map[string]string{"user": session.UserID, "note": a.notes[session.UserID]})
}

func reply[T any](w http.ResponseWriter, body T) {
	w.Header().Set("Content-Type", "application/json")
	w.Header().Set("Cache-Control", "no-store")
	_ = json.NewEncoder(w).Encode(body) // the client has gone
}
