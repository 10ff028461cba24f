package console

import (
	"cmp"
	"net/http"
	"net/url"
	"slices"
	"sync"

	"sessionguard/shared/platform/fold"
	"sessionguard/shared/platform/manifest"
)

// person is a user as a page names them.
type person struct {
	ID    string `json:"user_id"`
	Name  string
	Email string
	// NoAccount says that the directory does not have the id, such as a staff member's or a mistyped one.
	NoAccount bool `json:"-"`
}

// Label is the best name that is known.
func (p person) Label() string { return cmp.Or(p.Name, p.Email, p.ID) }

// people holds the users that one request has looked up.
type people struct{ byID sync.Map }

func (all *people) get(id string) person {
	if found, ok := all.byID.Load(id); ok {
		return found.(person)
	}
	return person{ID: id}
}

// namesPerCall keeps the longest ids within the length that API Gateway allows a URL.
const namesPerCall, namesBytes = 100, 6000

// lookUp finds the names and addresses of users. Those that it cannot find are shown by their ids.
func (v *adminRequest) lookUp(ids ...string) {
	if !v.admin.Can(manifest.UserRead) {
		return
	}
	var calls []func()
	ids = slices.DeleteFunc(slices.Compact(slices.Sorted(slices.Values(ids))), func(id string) bool { return id == "" })
	for len(ids) > 0 {
		query, asked := "", []string{}
		for ; len(ids) > 0 && len(asked) < namesPerCall && len(query) < namesBytes; ids = ids[1:] {
			query, asked = query+"&user_ids="+url.QueryEscape(ids[0]), append(asked, ids[0])
		}
		calls = append(calls, func() {
			var found struct{ Users []person }
			if v.call(v.admin.Tenant, http.MethodGet, "/v1/admin/users?limit=100"+query, nil, &found) != nil {
				return
			}
			for _, id := range asked {
				v.people.byID.Store(id, person{ID: id, NoAccount: true})
			}
			for _, p := range found.Users {
				v.people.byID.Store(p.ID, p)
			}
		})
	}
	inParallel(calls...)
}

// userNamed returns the id of the one user whose whole address or name is the text. Any other
// text is taken for an id.
func (v *adminRequest) userNamed(text string) string {
	if text == "" || !v.admin.Can(manifest.UserRead) {
		return text
	}
	var found part[struct{ Users []person }]
	found.from(v, "/v1/admin/users", "q", text, "limit", "25")()
	named := slices.DeleteFunc(found.Data.Users, func(p person) bool {
		return p.ID != text && fold.Text(p.Email) != fold.Text(text) && fold.Text(p.Name) != fold.Text(text)
	})
	if len(named) != 1 {
		return text
	}
	return named[0].ID
}
