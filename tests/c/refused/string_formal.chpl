
extern proc puts(s: string);
puts("text");
