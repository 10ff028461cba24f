# Minutes east of UTC, for the abbreviations that mean one thing. CST, IST and BST do not.
zones: {
  Z: 0, UTC: 0, UT: 0, GMT: 0, WET: 0, WEST: 60, CET: 60, CEST: 120, MEZ: 60, MESZ: 120, EET: 120, EEST: 180,
  MSK: 180, SGT: 480, HKT: 480, JST: 540, KST: 540, AEST: 600, AEDT: 660, NZST: 720, NZDT: 780, EST: -300, EDT: -240,
  CDT: -300, MST: -420, MDT: -360, PST: -480, PDT: -420, HST: -600
  }

# English, Spanish, French, German, Portuguese, Italian and Dutch.
months:
  - january enero janvier januar jänner janeiro gennaio januari
  - february febrero février fevrier februar fevereiro febbraio februari
  - march marzo mars märz mrz março maart mrt
  - april abril avril aprile
  - may mayo mai maio maggio mei
  - june junio juin juni junho giugno
  - july julio juillet juli julho luglio
  - august agosto août aout augustus
  - september septiembre setiembre septembre setembro settembre
  - october octubre octobre oktober outubro ottobre
  - november noviembre novembre novembro
  - december diciembre décembre dezember dezembro dicembre

# These say nothing of the date. A weekday may be shortened.
fillers: t at of st nd rd th de à às a las um er uhr 年 月 日
weekdays: >-
  monday tuesday wednesday thursday friday saturday sunday lunes martes miércoles jueves viernes sábado domingo lundi
  mardi mercredi jeudi vendredi samedi dimanche montag dienstag mittwoch donnerstag freitag samstag sonntag
