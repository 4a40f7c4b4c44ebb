if (!has("channel.csv")) { exit }
eval canvas(900, 690)
set output "channel.png"
eval as_map
set cbrange [0:1]
set object 1 rectangle from graph 0,0 to graph 1,1 behind fillcolor rgb "#9a9a9a" fillstyle solid
set title offset 0,-0.7
set multiplot layout 3,1 margins 0.015,0.905,0.015,0.955 spacing 0,0.05
do for [k = 3:5] {
    if (k == 5) { eval colour_bar }
    set title heading("channel.csv", k)
    splot "channel.csv" using 1:2:k with pm3d
}
unset multiplot
