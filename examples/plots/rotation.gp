if (!has("rotation.csv")) { exit }
eval canvas(1300, 640)
set output "rotation.png"
file = "rotation.csv"
# Red marks the values that the exact solution never takes.
set palette defined (-0.25 "#b2182b", -0.08 "#f4a582", 0 "#fcfbf2", 0.2 "#d5efb3", 0.4 "#73c8bd", \
                     0.6 "#2498c1", 0.8 "#234da0", 1 "#081d58", 1.25 "#e7298a")
do for [k = 3:6] {
    stats file using k nooutput
    eval sprintf("range%d = '%.2f to %.2f'", k, abs(STATS_min) < 1e-9 ? 0 : STATS_min, STATS_max)
}
set cbrange [-0.25:1.25]
set cbtics 0.25
eval as_map
set multiplot
do for [k = 3:6] {
    set lmargin at screen 0.008 + 0.228 * (k - 3)
    set rmargin at screen 0.229 + 0.228 * (k - 3)

    set tmargin at screen 0.94
    set bmargin at screen 0.49
    set view map
    set border 15
    set title heading(file, k).": ".value("range".k) offset 0,-0.7 noenhanced
    splot file using 1:2:k with pm3d

    set lmargin at screen 0.036 + 0.228 * (k - 3)
    set rmargin at screen 0.202 + 0.228 * (k - 3)
    set tmargin at screen 0.38
    set bmargin at screen 0.075
    set view 52,25
    unset border; unset title; unset ztics
    set zrange [-0.45:1.4]
    set xyplane at 0
    set pm3d depthorder lighting primary 0.3 specular 0.1
    if (k == 6) { eval colour_bar }
    splot file using 1:2:k with pm3d
    set pm3d nolighting
}
unset multiplot
