package manifest

// GetNotMeAsset serves the style of the page behind a mail's link.
var GetNotMeAsset = Account.route("GET /not-me/assets/{path+}", Anyone, "")
