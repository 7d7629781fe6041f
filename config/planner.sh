#!/bin/sh
# The `planner` command of a systemd install. docs/operations.md installs it as /usr/local/bin/planner.
# From any folder, it runs as the daemon's user and with the daemon's settings, and so on its database.
set -eu

[ "$(id -un)" = planner ] || exec sudo -u planner "$0" "$@"

export PLANNER_CONFIG=/etc/lot-planner/planner.toml
export XDG_CACHE_HOME=/var/cache

# Read line by line, as systemd reads it. The shell would act on a $ or an & in a password.
environment=/etc/lot-planner/environment
if [ -e "$environment" ]; then
    while read -r line || [ -n "$line" ]; do
        case $line in [A-Za-z_]*=*) ;; *) continue ;; esac
        value=${line#*=}
        case $value in \"*\" | \'*\') value=${value#?} && value=${value%?} ;; esac
        export "${line%%=*}=$value"
    done <"$environment"
fi

exec /opt/lot-planner/bin/planner "$@"
