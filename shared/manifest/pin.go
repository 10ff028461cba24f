package manifest

// Permissions for staff PINs.
var (
	PINValidate = permission("id.pin.validate")
	StaffRead   = permission("id.admin.staff.read")
	StaffWrite  = permission("id.admin.staff.write")
)
