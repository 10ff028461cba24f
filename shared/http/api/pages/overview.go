package pages

import (
	"slices"
	"time"

	"sessionguard/shared/core/inbox"
	"sessionguard/shared/core/session"
	"sessionguard/shared/http/web"
	"sessionguard/shared/platform/paging"
	"sessionguard/shared/platform/table"
)

const maxNotices, mostActivity = 5, 8

// mailKinds are the notices that a user can choose about, in the page's order.
var mailKinds = []inbox.Kind{inbox.UnusualActivity, inbox.AccountSharing, inbox.UnknownDevice}

type overview struct {
	CSRF, Done         string
	Email, SecurityURL string
	Devices            []deviceRow
	Notices            []noticeRow
	Unread             bool
	// Older is the cursor of the next notices.
	Older    string
	Activity []activityRow
	Mail     []mailRow
}

type deviceRow struct {
	ID, Icon, Name, Module, Place, Active string
	Current, Disownable                   bool
	// Warning is set for a risky session.
	Warning string
}

type noticeRow struct {
	ID, Title, Body, Device, Place, When string
	Read                                 bool
}

type activityRow struct {
	Icon, What, Name, Place, When string
	At                            time.Time
}

type mailRow struct {
	Kind string
	On   bool
}

func (v *pageRequest) row(r session.Record) deviceRow {
	row := deviceRow{
		ID: r.ID, Icon: iconOf(r), Name: v.translator.Device(r.DeviceName()), Module: r.Module,
		Place: v.translator.Place(r.Where()), Active: v.translator.Active(r.LastSeen),
	}
	if r.Support() { // a stranger's device and place would look like a break-in
		row.Icon, row.Name, row.Place = "shield", v.translator.Text("devices.support"), ""
	}
	return row
}

// devices lists the current device first, and the others by when they were last active.
func (v *pageRequest) devices(me viewer) ([]deviceRow, error) {
	records, err := v.Sessions.Active(v.r.Context(), me.Live)
	slices.SortStableFunc(records, func(a, b session.Record) int { return b.LastSeen.Compare(a.LastSeen) })
	var own session.Record
	if at := slices.IndexFunc(records, func(r session.Record) bool { return r.ID == me.ID }); at >= 0 {
		own = records[at]
	}
	var rows []deviceRow
	for _, r := range records {
		if row := v.row(r); r.ID == me.ID {
			row.Current, row.Active = true, v.translator.Text("active.now")
			rows = slices.Insert(rows, 0, row)
		} else {
			v.judge(&row, me.Tenant, own, r)
			rows = append(rows, row)
		}
	}
	return rows, err
}

func (v *pageRequest) overview(me viewer) (err error) {
	page := overview{
		CSRF: me.csrf, Done: v.translator.Text("done." + v.r.FormValue("done")),
		Email: me.Account.Contact.Email, SecurityURL: me.Tenant.Policy.SecurityURL,
	}
	if page.Devices, err = v.devices(me); err != nil {
		return err
	}
	if page.Activity, err = v.activity(me); err != nil {
		return err
	}
	if page.Mail, err = v.mailed(me); err != nil {
		return err
	}
	notices, err := v.inbox(me).List(v.r.Context(), false, paging.Request{Limit: maxNotices, Cursor: v.r.FormValue("notices")})
	if err != nil {
		return err
	}
	page.Older = notices.Next
	for _, n := range notices.Items {
		page.Unread = page.Unread || !n.Read
		page.Notices = append(page.Notices, noticeRow{
			ID: n.ID, Title: v.translator.Title(n), Body: v.translator.Body(n), Read: n.Read,
			Device: v.translator.Device(n.Facts.Device), Place: v.translator.PlaceOf(n.Facts), When: v.translator.When(n.At()),
		})
	}
	return v.render(web.Page{Template: "overview", Title: v.translator.Text("devices.title"), Data: page})
}

// activity lists the latest sign-ins, and how those sessions ended.
func (v *pageRequest) activity(me viewer) ([]activityRow, error) {
	// Read more sessions than are shown, because an older one may have ended recently.
	sessions, err := v.Sessions.List(v.r.Context(), me.Tenant.ID, me.Account.UserID, "", paging.Request{Limit: 50})
	var rows []activityRow
	for _, r := range sessions.Items {
		add := func(icon, what string, at time.Time) {
			device := v.row(r)
			rows = append(rows, activityRow{icon, what, device.Name, device.Place, v.translator.When(at), at})
		}
		if r.End != nil {
			if reason := r.End.Reason; reason == session.Unconfirmed || reason == session.Risk && r.Decision == session.Blocked {
				add("shield", v.translator.Text("stopped."+string(reason)), r.CreatedAt())
				continue
			}
			add("sign-out", v.translator.Ending(string(r.End.Reason)), r.End.At)
		}
		if r.Prior.NewDevice() && !r.Support() {
			add("sign-in", v.translator.Text("recent.new"), r.CreatedAt())
		} else {
			add("sign-in", v.translator.Text("recent.in"), r.CreatedAt())
		}
	}
	slices.SortStableFunc(rows, func(a, b activityRow) int { return b.At.Compare(a.At) })
	return rows[:min(len(rows), mostActivity)], err
}

func (v *pageRequest) inbox(me viewer) inbox.Inbox {
	return inbox.Inbox{Store: v.Store, Reader: me.Live, Now: v.Now()}
}

func (v *pageRequest) markRead(me viewer) error {
	if _, err := v.inbox(me).MarkAllRead(v.r.Context()); err != nil {
		return err
	}
	return web.Redirect(v.w, "/devices#notices")
}

func (v *pageRequest) mailed(me viewer) ([]mailRow, error) {
	doc, err := table.Load[inbox.Preferences](v.r.Context(), v.Store, inbox.PreferencesKey(me.Owner))
	var rows []mailRow
	for _, kind := range mailKinds {
		rows = append(rows, mailRow{string(kind), doc.Value.Mails(me.Tenant.Policy.Notifications, kind)})
	}
	return rows, err
}

// chooseMail stores only what was switched, so the rest still follows the tenant's default.
func (v *pageRequest) chooseMail(me viewer) error {
	rows, err := v.mailed(me)
	if err != nil {
		return err
	}
	switched := map[inbox.Kind]bool{}
	for _, row := range rows {
		if on := v.r.PostFormValue(row.Kind) != ""; on != row.On {
			switched[inbox.Kind(row.Kind)] = on
		}
	}
	if _, err := inbox.Choose(v.r.Context(), v.Store, me.Live, false, switched, v.Now()); err != nil {
		return err
	}
	return web.Redirect(v.w, "/devices?done=saved")
}
