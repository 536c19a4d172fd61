#!/bin/sh
# Removes what install.sh put in place. Projects and settings stay.
set -eu

data=${XDG_DATA_HOME:-$HOME/.local/share}
app=$data/lotwise/app

for name in lotwise lotwise-gui; do
    if [ "$(readlink "$HOME/.local/bin/$name")" = "$app/$name" ]; then
        rm "$HOME/.local/bin/$name"
    fi
done
rm -f "$data/applications/lotwise.desktop" "$data/mime/packages/lotwise.xml" \
    "$data/icons/hicolor/scalable/apps/lotwise.svg"
rm -rf "$app"
rmdir "$data/lotwise" 2>/dev/null || true

update-mime-database "$data/mime" 2>/dev/null || true
update-desktop-database "$data/applications" 2>/dev/null || true

echo "Lotwise is removed. Your projects and settings were kept."
