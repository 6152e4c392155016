const z = 1 + 2i;
writeln((z ** 0, z ** 1, z ** 2, z ** 3, z ** 6, z ** 2.0, (z: complex(64)) ** (4: int(8))));
writeln(z ** -1, " ", abs((-4 + 0i) ** 1.5 + 8i) < 1e-12);
