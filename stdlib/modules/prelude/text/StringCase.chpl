// Character classes and letter case. An ASCII string, like `bytes`, follows ASCII's rules.

private extern proc text_is_upper(const ref text: string): bool;
private extern proc text_is_lower(const ref text: string): bool;
private extern proc text_is_title(const ref text: string): bool;
private extern proc text_is_space(const ref text: string): bool;
private extern proc text_is_alpha(const ref text: string): bool;
private extern proc text_is_digit(const ref text: string): bool;
private extern proc text_is_alnum(const ref text: string): bool;
private extern proc text_is_printable(const ref text: string): bool;
private extern proc text_to_upper(ref result: string, const ref text: string);
private extern proc text_to_lower(ref result: string, const ref text: string);
private extern proc text_to_title(ref result: string, const ref text: string);

/* Whether it has letters, and all are capitals. */
proc const string.isUpper(): bool do return text_is_upper(this);
/* Whether it has letters, and none is a capital. */
proc const string.isLower(): bool do return text_is_lower(this);
/* Whether each word is a capital and then small letters. */
proc const string.isTitle(): bool do return text_is_title(this);
/* Whether it is not empty and all white space. */
proc const string.isSpace(): bool do return text_is_space(this);
/* Whether it is not empty and all letters. */
proc const string.isAlpha(): bool do return text_is_alpha(this);
/* Whether it is not empty and all digits. */
proc const string.isDigit(): bool do return text_is_digit(this);
/* Whether it is not empty and all letters or digits. */
proc const string.isAlnum(): bool do return text_is_alnum(this);
/* Whether it is not empty and has no control character. */
proc const string.isPrintable(): bool do return text_is_printable(this);

/* A copy in capitals. */
proc const string.toUpper(): string {
  var result: string;
  text_to_upper(result, this);
  return result;
}

/* A copy in small letters. */
proc const string.toLower(): string {
  var result: string;
  text_to_lower(result, this);
  return result;
}

/* A copy in which just the first letter of each word is a capital. */
proc const string.toTitle(): string {
  var result: string;
  text_to_title(result, this);
  return result;
}

/* The first character in upper case and the others in lower case. */
proc const string.capitalize(): string {
  if this.isEmpty() then return "";
  const second = this._nextOffset(0);
  return this._slice(0, second).toUpper() + this._slice(second, this.buffLen).toLower();
}
