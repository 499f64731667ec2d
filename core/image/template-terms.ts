// The terms on which the standard templates are handed on. Notices are word for word, as their licences ask.

export interface Terms {
  /** In a few words. */
  licence: string;
  /** What must go with every copy. */
  notices: string[];
}

const MRICRON = `This copy comes from MRIcron, whose licence follows.

MRIcron medical viewer
Copyright (c) 2006 Chris Rorden
All rights reserved.

Redistribution and use in source and binary forms, with or without modification, are permitted provided that the following conditions are met:

Redistributions of source code must retain the above copyright notice, this list of conditions and the following disclaimer.

Redistributions in binary form must reproduce the above copyright notice, this list of conditions and the following disclaimer in the documentation and/or other materials provided with the distribution.
Neither the names of the copyright owners nor the names of this project (MRIcron) may be used to endorse or promote products derived from this software without specific prior written permission.

THIS SOFTWARE IS PROVIDED BY THE COPYRIGHT HOLDERS AND CONTRIBUTORS "AS IS" AND ANY EXPRESS OR IMPLIED WARRANTIES, INCLUDING, BUT NOT LIMITED TO, THE IMPLIED WARRANTIES OF MERCHANTABILITY AND FITNESS FOR A PARTICULAR PURPOSE ARE DISCLAIMED. IN NO EVENT SHALL THE COPYRIGHT OWNER OR CONTRIBUTORS BE LIABLE FOR ANY DIRECT, INDIRECT, INCIDENTAL, SPECIAL, EXEMPLARY, OR CONSEQUENTIAL DAMAGES (INCLUDING, BUT NOT LIMITED TO, PROCUREMENT OF SUBSTITUTE GOODS OR SERVICES; LOSS OF USE, DATA, OR PROFITS; OR BUSINESS INTERRUPTION) HOWEVER CAUSED AND ON ANY THEORY OF LIABILITY, WHETHER IN CONTRACT, STRICT LIABILITY, OR TORT (INCLUDING NEGLIGENCE OR OTHERWISE) ARISING IN ANY WAY OUT OF THE USE OF THIS SOFTWARE, EVEN IF ADVISED OF THE POSSIBILITY OF SUCH DAMAGE.`;

const MNI = `Copyright (C) 1993-2009 Louis Collins, McConnell Brain Imaging Centre, Montreal Neurological Institute, McGill University. Permission to use, copy, modify, and distribute this software and its documentation for any purpose and without fee is hereby granted, provided that the above copyright notice appear in all copies. The authors and McGill University make no representations about the suitability of this software for any purpose. It is provided "as is" without express or implied warranty. The authors are not responsible for any data loss, equipment damage, property loss, or injury to subjects or patients resulting from the use or misuse of this software package.`;

const AAL = `AAL is made by the Neurofunctional Imaging Group (GIN, CYCERON, Caen, France), and "is available to the scientific community as a copyright freeware under the terms of the GNU General Public Licence": https://www.gnu.org/licenses/gpl.html`;

const JHU = `FSL distributes this atlas under the FSL licence, at the request of its owners at Johns Hopkins University: as is, without warranty, and solely for non-commercial use. For commercial use, ask them. The licence binds whoever receives a copy: https://fsl.fmrib.ox.ac.uk/fsl/docs/license.html`;

const HCP = `The HCP1065 tractography atlas is by Fang-Cheng Yeh, from data of the Human Connectome Project, WU-Minn Consortium. It is handed on unchanged, under the Creative Commons Attribution-ShareAlike 4.0 International licence: https://creativecommons.org/licenses/by-sa/4.0/. Streamlines that are taken from it, such as those of a result, are under the same licence.`;

const NIISTAT = `The list of names, jhu.txt, comes unchanged from NiiStat (https://github.com/neurolabusc/NiiStat), under version 2 of the GNU General Public License: https://www.gnu.org/licenses/old-licenses/gpl-2.0.html`;

const ARTERIAL = `The Digital 3D Brain MRI Arterial Territories Atlas is © 2021 The Johns Hopkins University. This copy is handed on unchanged from the Stroke Outcome Optimization Project's demonstration, which has it on a smaller grid than the original. It is under the Creative Commons Attribution-ShareAlike 4.0 International licence: https://creativecommons.org/licenses/by-sa/4.0/`;

const SCHAEFER = `Copyright (c) 2016 Computational Brain Imaging Group (CBIG)

Permission is hereby granted, free of charge, to any person obtaining a copy of this software and associated documentation files (the "Software"), to deal in the Software without restriction, including without limitation the rights to use, copy, modify, merge, publish, distribute, sublicense, and/or sell copies of the Software, and to permit persons to whom the Software is furnished to do so, subject to the following conditions:

The above copyright notice and this permission notice shall be included in all copies or substantial portions of the Software.

THE SOFTWARE IS PROVIDED "AS IS", WITHOUT WARRANTY OF ANY KIND, EXPRESS OR IMPLIED, INCLUDING BUT NOT LIMITED TO THE WARRANTIES OF MERCHANTABILITY, FITNESS FOR A PARTICULAR PURPOSE AND NONINFRINGEMENT. IN NO EVENT SHALL THE AUTHORS OR COPYRIGHT HOLDERS BE LIABLE FOR ANY CLAIM, DAMAGES OR OTHER LIABILITY, WHETHER IN AN ACTION OF CONTRACT, TORT OR OTHERWISE, ARISING FROM, OUT OF OR IN CONNECTION WITH THE SOFTWARE OR THE USE OR OTHER DEALINGS IN THE SOFTWARE.`;

const INSTALLED = 'This copy comes with FSL or TemplateFlow, whose terms also hold.';

export const TERMS = {
  colin27: { licence: "the MNI's licence: any use, with its notice", notices: [MNI, MRICRON] },
  mni152: { licence: "the MNI's licence: any use, with its notice", notices: [MNI, INSTALLED] },
  aal: { licence: 'the GNU General Public License', notices: [AAL, MRICRON] },
  brodmann: { licence: "MRIcron's BSD licence", notices: [MRICRON] },
  jhu: { licence: 'the FSL licence: non-commercial use only', notices: [JHU, MRICRON] },
  hcp1065: { licence: 'CC BY-SA 4.0', notices: [HCP] },
  jhu189: {
    licence: "MRIcron's BSD licence, and its names under the GNU General Public License",
    notices: [NIISTAT, MRICRON],
  },
  arterial: { licence: 'CC BY-SA 4.0', notices: [ARTERIAL] },
  schaefer100: { licence: 'the MIT licence', notices: [SCHAEFER] },
} satisfies Record<string, Terms>;
