//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// func relaxAVX2(left, cost *grid, price []uint16, edges []edge, stride int)
TEXT ·relaxAVX2(SB), NOSPLIT, $0-72
	MOVQ  left+0(FP), AX
	MOVQ  grid_value(AX), DI
	MOVQ  grid_tag(AX), R11
	MOVQ  cost+8(FP), AX
	MOVQ  grid_value(AX), SI
	MOVQ  grid_tag(AX), R12
	MOVQ  price_base+16(FP), R13
	MOVQ  edges_base+40(FP), BX
	MOVQ  edges_len+48(FP), CX
	MOVQ  stride+64(FP), DX
	SHLQ  $1, DX                 // in bytes
	JZ    done
	TESTQ CX, CX
	JZ    done

nextEdge:
	MOVL         edge_from(BX), R8
	MOVL         edge_to(BX), R9
	MOVL         edge_row(BX), R10
	VPBROADCASTW (R13)(R10*2), Y5
	IMULQ        DX, R8
	IMULQ        DX, R9
	IMULQ        DX, R10
	LEAQ         (R8)(DX*1), AX

nextBlock:
	// Y2 = the cost of each cell, or the price where the tag repeats.
	VMOVDQU   (R12)(R10*1), Y0
	VPCMPEQW  (R11)(R8*1), Y0, Y1
	VPANDN    (SI)(R10*1), Y1, Y2
	VPMAXUW   Y5, Y2, Y2

	// Y3 = the most that is left at the edge's end.
	VMOVDQU  (DI)(R8*1), Y3
	VPSUBUSW Y2, Y3, Y3     // stops at zero
	VMOVDQU  (DI)(R9*1), Y4
	VPMAXUW  Y4, Y3, Y3
	VMOVDQU  Y3, (DI)(R9*1)

	// Lanes that gained take the cell's tag.
	VPCMPEQW  Y4, Y3, Y1
	VPBLENDVB Y1, (R11)(R9*1), Y0, Y0
	VMOVDQU   Y0, (R11)(R9*1)

	ADDQ $32, R8
	ADDQ $32, R9
	ADDQ $32, R10
	CMPQ R8, AX
	JB   nextBlock

	ADDQ $edge__size, BX
	DECQ CX
	JNZ  nextEdge
	VZEROUPPER

done:
	RET
