if (!has("tide.csv")) { exit }
eval canvas(1000, 440)
set output "tide.png"
set multiplot

set lmargin at screen 0.57; set rmargin at screen 0.94
set bmargin at screen 0.12; set tmargin at screen 0.43
set title "in the channel, half way up" offset 0,-0.7
set xlabel "hours" offset 0,0.5
set ylabel "salinity" textcolor linetype 1 offset 1,0
set y2label "level (m)" textcolor linetype 2 offset -1,0
set ytics 5
set y2tics 1
set y2range [-1.5:1.5]
unset key
plot "gauge.csv" using 1:3 with lines, "" using 1:2 axes x1y2 with lines linewidth 1

unset xlabel; unset ylabel; unset y2label; unset y2tics
eval as_map
set colorbox vertical user origin graph 1.02,0 size graph 0.025,1
titles = "'salinity at high water' 'salinity at low water' 'mean depth (m)'"
do for [k = 1:3] {
    left = k < 3 ? 0.015 : 0.52
    top = k == 2 ? 0.43 : 0.92
    set lmargin at screen left; set rmargin at screen left + 0.415
    set tmargin at screen top; set bmargin at screen top - 0.315
    set cbrange [0:k < 3 ? 35 : 10]
    set cbtics k < 3 ? 10 : 2
    set title word(titles, k)
    splot "tide.csv" using 1:2:(column(k + 2)) with pm3d
}
unset multiplot
