#!/bin/sh
# Makes the videos in this folder, with FFmpeg 5.1. Each has 48 frames of 132 x 74 pixels, and a key frame every 12.
# The upper half shows the frame's number in 6 bits, the lowest on the left. The lower half has three colours.
set -e
cd "$(dirname "$0")"
bit='235*mod(floor(N/pow(2,floor(X/22))),2)+10'
part() { echo "'if(lt(Y,36),$bit,if(lt(X,44),$1,if(lt(X,88),$2,$3)))'"; }
frames="color=s=132x74:r=10:d=4.8,format=gbrp,geq=r=$(part 200 40 50):g=$(part 40 180 70):b=$(part 40 60 210)"
run() { ffmpeg -v error -y "$@"; }
encode() { conversion=$1; shift; run -f lavfi -i "$frames" -vf "scale=$conversion" -g 12 -keyint_min 12 "$@"; }
bt601=out_color_matrix=bt601:out_range=tv
bt709=out_color_matrix=bt709:out_range=tv
x264=b-adapt=0:scenecut=0:bframes=3

encode $bt709 -pix_fmt yuv420p -colorspace bt709 -c:v libx264 -x264-params $x264 h264.mp4
encode $bt601 -pix_fmt yuv420p -c:v libx264 -x264-params $x264:open-gop=1 -movflags faststart h264-open.mp4
encode $bt601 -pix_fmt yuv420p -c:v libx264 -profile:v baseline -sc_threshold 0 \
  -movflags frag_keyframe+empty_moov h264-fragments.mp4
encode out_color_matrix=bt709:out_range=pc -pix_fmt yuv444p -colorspace bt709 -color_range pc \
  -c:v libx264 -x264-params $x264 h264-444-full.mp4
encode $bt709 -pix_fmt yuv420p -colorspace bt709 -c:v libx265 -x265-params $x264:info=0:log-level=0 h265.mp4
encode out_color_matrix=bt709:out_range=pc -pix_fmt yuv420p -colorspace bt709 -color_range pc \
  -c:v libvpx-vp9 -crf 20 -b:v 0 vp9.mp4
encode out_color_matrix=bt2020:out_range=tv -pix_fmt yuv420p10le -colorspace bt2020nc \
  -c:v libaom-av1 -crf 20 -cpu-used 8 av1-10bit.mp4
# Its edit list hides the first 5 frames, so it shows the numbers from 5 on.
run -ss 0.5 -i h264.mp4 -c copy h264-edited.mp4
