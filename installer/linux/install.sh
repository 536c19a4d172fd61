#!/bin/sh
# Installs Lotwise for this user: no root, and nothing outside the home folder.
set -eu

source=$(cd "$(dirname "$0")" && pwd -P)
data=${XDG_DATA_HOME:-$HOME/.local/share}
app=$data/lotwise/app
bin=$HOME/.local/bin

if [ ! -x "$source/lotwise-gui" ]; then
    echo "Run the install.sh that is inside the unpacked Lotwise archive." >&2
    exit 2
fi
mkdir -p "$data/lotwise" "$bin" "$data/applications" "$data/mime/packages" \
    "$data/icons/hicolor/scalable/apps"

# An older version is replaced only once the whole new one is there.
rm -rf "$app.new"
cp -RP "$source" "$app.new"
rm -rf "$app"
mv "$app.new" "$app"

for name in lotwise lotwise-gui; do
    if [ -e "$bin/$name" ] && [ "$(readlink "$bin/$name")" != "$app/$name" ]; then
        echo "$bin/$name belongs to another installation, and was left alone." >&2
    else
        ln -sf "$app/$name" "$bin/$name"
    fi
done
cp "$app/_internal/lotwise_resources/icon.svg" "$data/icons/hicolor/scalable/apps/lotwise.svg"
cp "$app/lotwise.xml" "$data/mime/packages/lotwise.xml"
# A desktop entry escapes its command twice: as a quoted argument, then as a value.
command=$(printf '%s' "$app/lotwise-gui" | sed 's/["`$\\]/\\&/g; s/\\/\\\\/g; s/%/%%/g')
{
    grep -v '^Exec=' "$app/lotwise.desktop"
    printf 'Exec="%s" %%f\n' "$command"
} >"$data/applications/lotwise.desktop"

# A desktop without these tools finds the files by itself.
update-mime-database "$data/mime" 2>/dev/null || true
update-desktop-database "$data/applications" 2>/dev/null || true

echo "Lotwise is installed. Start it from the applications menu, or run $bin/lotwise-gui."
echo "To remove it, run $app/uninstall.sh."
