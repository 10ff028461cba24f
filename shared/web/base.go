package web

// BaseCSS returns the kit's style sheet, for a file that must stand alone.
func BaseCSS() string { return string(must(static.ReadFile("static/base.css"))) }
