# What the tests of other platforms share. They run from the project's root.

# Compiles host-test and its stand-in library into a folder. Usage: buildHostTest FOLDER COMPILER [LIBRARY...]
buildHostTest() {
  folder="$1" compiler="$2"
  shift 2
  mkdir -p "$folder/Mes données/Łoś 獅"
  "$compiler" -Wall -Wextra -Werror -shared -fPIC tests/platforms/stand-in.c -o "$folder/Mes données/Łoś 獅/stand-in.dll"
  "$compiler" -Wall -Wextra -Werror tests/platforms/host-test.c src/library.c src/processor.c "$@" -o "$folder/host-test.exe"
}

expectEqual() {
  [ "$2" = "$3" ] || { echo "Failed: $1 is '$2', and should be '$3'." >&2; exit 1; }
  echo "$1: $2"
}
