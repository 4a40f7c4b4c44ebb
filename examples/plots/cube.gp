if (!has("slice-yz.csv")) { exit }
eval canvas(1000, 520)
set output "cube.png"
eval as_map
set pm3d interpolate 4,4
set cbrange [0:1]
set title offset 0,-0.7
set multiplot layout 2,4 margins 0.045,0.91,0.03,0.93 spacing 0.012,0.075
do for [plane in "xy yz"] {
    file = "slice-".plane.".csv"
    do for [k = 3:6] {
        if (plane eq "yz" && k == 6) { eval colour_bar }
        set label 1 (k > 3 ? "" : plane eq "xy" ? "z ≈ 1/3" : "x ≈ 1/3") \
            at graph -0.09,0.5 center rotate by 90
        set title heading(file, k)
        splot file using 1:2:k with pm3d
    }
}
unset multiplot
