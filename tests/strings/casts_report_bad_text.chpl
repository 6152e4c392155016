writeln(" 1_000 ": int, " ", "0xff": uint(8), " ", "2.5e2": real, " ", "true": bool, " ", "1 - 2i": complex);
writeln((-7): string + 0.5: string + 2.0i: string);
for text in ("300", "", "12x") {
  try {
    writeln(text: int(8));
  } catch error {
    writeln(error.message());
  }
}
