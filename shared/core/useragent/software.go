package useragent

import (
	"slices"
	"strings"
	"unicode"

	"github.com/mileusna/useragent"
)

func describe(text string, hints Hints) Agent {
	ua := useragent.Parse(text)
	a := Agent{OS: systemOf(ua, hints)}
	a.Browser = familyOf(ua, a.OS)
	// The parser takes any URL for a crawler's, but apps name their sites too.
	automated := (ua.Bot && (ua.URL == "" || containsAny(strings.ToLower(text), "bot", "spider", "crawl", "externalhit"))) ||
		strings.Contains(hints.Browser, "Headless") || containsAny(text, "PhantomJS", "jsdom") ||
		slices.Contains(scriptingTools, strings.ToLower(a.Browser))
	a.IsBrowser = !automated && a.OS != "" && (strings.HasPrefix(text, "Mozilla/") || strings.HasPrefix(text, "Opera/"))
	a.Model = modelOf(ua, a.OS, hints)
	a.Brand, a.Form = brandOf(a), formOf(ua, a, hints)
	a.Emulator = isEmulator(text, a.Model)
	a.Compared = Names{a.Browser, a.OS}
	return renamed(a, text)
}

// scriptingTools leaves out okhttp, Dart and the like, which real apps send.
var scriptingTools = append([]string{
	"python-requests", "python-urllib", "python-httpx", "python", "aiohttp", "scrapy",
	"go-http-client", "libwww-perl", "node", "node-fetch", "undici",
}, manualTools...)

// systemOf returns the OS. It detects a phone or tablet in "request desktop site"
// mode where the hints or the user agent reveal one.
func systemOf(ua useragent.UserAgent, hints Hints) string {
	text := ua.String
	switch {
	case ua.OS == useragent.MacOS:
		// No Mac has a touch screen. Chrome and Firefox report an attached one.
		touched := hints.TouchPoints > 1 && !containsAny(text, "Chrome/", "Firefox/")
		if touched || containsAny(text, "CriOS/", "FxiOS/", "EdgiOS/", "OPiOS/", " Mobile/") {
			return useragent.IOS
		}
	case ua.OS == useragent.Linux && (hints.Platform == "Android" || hints.Mobile || strings.Contains(text, "EdgA/")):
		return useragent.Android
	case ua.OS != "":
	case strings.Contains(text, "Android"):
		return useragent.Android
	case containsAny(text, "iPhone", "iPad", "iPod", "iOS"):
		return useragent.IOS
	case strings.Contains(text, "CrOS"):
		return useragent.ChromeOS
	default:
		return systemNamed(hints.Platform)
	}
	return ua.OS
}

// systemNamed reads Sec-CH-UA-Platform.
func systemNamed(platform string) string {
	switch platform {
	case useragent.Android, useragent.IOS, useragent.Linux, useragent.MacOS, useragent.Windows:
		return platform
	case "Chrome OS", "Chromium OS":
		return useragent.ChromeOS
	}
	return ""
}

// familyTokens identify the browser families that the parser misses or names
// inconsistently.
var familyTokens = []struct{ mark, family string }{
	{"FBAN/", useragent.FacebookApp}, {"FB_IAB/", useragent.FacebookApp}, {"Instagram ", useragent.InstagramApp},
	{"MicroMessenger/", "WeChat"}, {" Line/", "LINE"}, {" GSA/", "Google App"}, {"YaBrowser/", "Yandex Browser"},
	{"DuckDuckGo/", "DuckDuckGo"}, {" Ddg/", "DuckDuckGo"}, {"UCBrowser/", "UC Browser"}, {" OPX/", useragent.Opera},
	{" OPT/", useragent.Opera}, {"Trident/", useragent.InternetExplorer}, {"; wv)", webView},
}

const webView = "WebView"

func familyOf(ua useragent.UserAgent, os string) string {
	for _, m := range familyTokens {
		if strings.Contains(ua.String, m.mark) {
			return m.family
		}
	}
	apple := os == useragent.IOS || os == useragent.MacOS
	if apple && strings.Contains(ua.String, "AppleWebKit/") && !strings.Contains(ua.String, "Safari") {
		return webView
	}
	name := ua.Name
	if !strings.HasPrefix(ua.String, "Mozilla/") && !strings.HasPrefix(ua.String, "Opera/") {
		name = ua.String // an app or a library puts its own name first
	}
	// The parser hands back the whole header when it finds no product.
	name = name[:strings.IndexAny(name+"/", "/(;")]
	words := strings.Fields(name)
	if version := slices.IndexFunc(words, isVersion); version > 0 {
		words = words[:version]
	}
	if name = strings.Join(words, " "); len(name) > longestName || name == useragent.Mozilla {
		return ""
	}
	return strings.ToValidUTF8(name, "")
}

func isVersion(word string) bool {
	word = strings.TrimPrefix(word, "v")
	return word != "" && unicode.IsDigit(rune(word[0]))
}

func containsAny(text string, parts ...string) bool {
	return slices.ContainsFunc(parts, func(part string) bool { return strings.Contains(text, part) })
}
