"""Survey records become cells of area, zone, year, sex, SES and age group."""
